"""From a piece of text, or a token, to word ids."""

from sddm_spark.settings.text import TextSettings
from sddm_spark.text.languages import UNSPACED_LANGUAGES, listed, stemmer, stop_words
from sddm_spark.text.spelling import compounds, fold, is_plain, is_short, parts
from sddm_spark.text.unspaced import UNSPACED_RUN

MAX_WORD_LENGTH = 64  # longer runs are hashes, sequences or encoded data


class Lexicon:
    """The ids of `words`. With `words` None it is learning, and gives each new word the next id.

    A `supplied` list is the user's own choice, so the languages' stop words and the rules on length do not apply.
    """

    def __init__(self, words: list[str] | None, settings: TextSettings, supplied: bool = False) -> None:
        self.learning = words is None
        self.supplied = supplied
        self.min_length = settings.min_word_length
        self.segmented = not UNSPACED_LANGUAGES.isdisjoint(settings.languages)
        self.stem = (settings.stem and stemmer(settings.languages[0])) or str
        own = {fold(word) for word in listed(settings.stop_words)}
        self.stop_stems = {self.stem(word) for word in own}
        self.stop = own | {fold(word) for code in settings.languages if not supplied for word in stop_words(code)}
        self.size = len(words or ())
        self.index = self._indexed(words or [])

    def _indexed(self, words: list[str]) -> dict[str, int]:
        """A supplied list may hold stems or whole words, so each entry answers to both. The first of equals wins."""
        if self.supplied:
            words = [fold(word) for word in words]
        index: dict[str, int] = {}
        for forms in (words, map(self.stem, words)) if self.supplied else (words,):
            for word_id, form in enumerate(forms):
                index.setdefault(form, word_id)
        return index

    def read_text(self, text: str) -> tuple[list[int], int]:
        """The ids of its words, and how many of its bytes are unspaced text that could not be read."""
        if text.isascii() and text.isalpha():
            return self._find(text.lower()), 0
        ids, unread = [], 0
        for compound in compounds(text):
            if self.segmented or not UNSPACED_RUN.match(compound):
                ids += self._find_compound(compound)
            elif not self.learning and (found := self._find(compound)):
                ids += found
            else:
                unread += len(compound.encode())
        return ids, unread

    def read_token(self, token: str) -> tuple[list[int], int]:
        """As `read_text`, for a token that the user has made: it is never split."""
        word = fold(token).strip()
        is_word = self.supplied or (any(map(str.isalnum, word)) and "\ufffd" not in word)
        return self._find(word) if is_word else [], 0

    def _find_compound(self, compound: str) -> list[int]:
        """The compound's own id if it has one, or else those of its parts."""
        if compound in self.stop:
            return []
        if (not self.learning or is_plain(compound)) and (found := self._find(compound)):
            return found
        return [word_id for part in parts(compound) for word_id in self._find_compound(part)]

    def _find(self, word: str) -> list[int]:
        """The word's id, or none."""
        if word in self.stop or (
            not self.supplied and (len(word) > MAX_WORD_LENGTH or is_short(word, self.min_length))
        ):
            return []
        stem = self.stem(word) or word
        if stem in self.stop_stems:
            return []
        if self.learning and stem not in self.index:
            self.index[stem] = self.size
            self.size += 1
        return [self.index[stem]] if stem in self.index else []
