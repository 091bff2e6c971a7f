"""From a chunk of text, or a token, to codes. There is a class for each version of the rules."""

from collections.abc import Sequence

from sddm_spark.text import abbreviations, english
from sddm_spark.text.codes import BREAK, DOUBTFUL, LOWER, NEUTRAL, SHOUTED, Reading, stop_code
from sddm_spark.text.index import Index
from sddm_spark.text.languages import DOTLESS_I_LANGUAGES, folded_stop_words, stemmer
from sddm_spark.text.markers import MARKERS
from sddm_spark.text.plurals import Plurals
from sddm_spark.text.rules import WordRules
from sddm_spark.text.spelling import cased_runs, compounds, fold, fold_turkish, identity, is_plain, is_short, parts
from sddm_spark.text.unspaced import UNSPACED_RUN

MAX_WORD_LENGTH = 64  # longer runs are hashes, sequences or encoded data


def lexicon_for(index: Index, rules: WordRules, languages: Sequence[str]) -> "Lexicon":
    """For a document in these of the model's languages, its main one first."""
    return TermLexicon(index, rules, languages) if rules.reads_terms else Lexicon(index, rules, rules.languages)


class Lexicon:
    """Version 1: a word is a run of letters and digits. For one thread, as a stemmer is.

    A supplied list is the user's own choice, so the languages' stop words and the rules on length do not apply to it.
    """

    def __init__(self, index: Index, rules: WordRules, languages: Sequence[str]) -> None:
        self.index, self.supplied = index, rules.supplied
        self.min_length = rules.settings.min_word_length
        self.segmented = rules.unspaced_language is not None
        self.stem = (rules.stem_language and stemmer(rules.stem_language)) or str
        self.own = {fold(word) for word in rules.stop_words}
        self.own_stems = {self.stem(word) for word in self.own}
        self.function_words = set().union(*(folded_stop_words(code, rules.settings.word_rules) for code in languages))
        self.stop = self.own if self.supplied else self.own | self.function_words

    def read_text(self, text: str) -> Reading:
        if text.isascii() and text.isalpha():
            return [self._code(text.lower())], 0, NEUTRAL
        return *self._read_runs(compounds(text)), NEUTRAL

    def read_token(self, token: str) -> Reading:
        """For a token that the user has made: it is never split."""
        word = fold(token).strip()
        return [self._code(word) if self.supplied or _is_word(word) else BREAK], 0, NEUTRAL

    def _read_runs(self, runs: list[str]) -> tuple[list[int], int]:
        codes, unread = [], 0
        for run in runs:
            if self.segmented or not UNSPACED_RUN.match(run):
                codes += self._run_codes(run)
            elif not self.index.is_learning and (code := self._code(run)) >= 0:
                codes.append(code)
            else:
                unread += len(run.encode())
        return codes or [BREAK], unread

    def _run_codes(self, run: str) -> list[int]:
        """A compound's own code if it has one, or else those of its parts."""
        if run in self.stop:
            return [stop_code(run)]
        code = self._code(run) if not self.index.is_learning or is_plain(run) else BREAK
        return [code] if code >= 0 else [found for part in parts(run) for found in self._run_codes(part)] or [code]

    def _code(self, word: str) -> int:
        if word in self.stop:
            return stop_code(word)
        if not self.supplied and (len(word) > MAX_WORD_LENGTH or is_short(word, self.min_length)):
            return BREAK
        stem = self.stem(word) or word
        code = BREAK if stem in self.own_stems else self.index.find(stem)
        return stop_code(word) if code == BREAK and word in self.function_words else code


class TermLexicon(Lexicon):
    """Version 2: abbreviations, terms with punctuation and joined phrases are words too, and case is a clue."""

    def __init__(self, index: Index, rules: WordRules, languages: Sequence[str]) -> None:
        super().__init__(index, rules, languages)
        self.is_turkish = not DOTLESS_I_LANGUAGES.isdisjoint(languages[:1])
        self.fold = fold_turkish if self.is_turkish else fold
        own = {self.fold(abbreviations.undotted(word)) for word in rules.stop_words}
        self.own_stems = {identity(self.stem(word)) for word in own}
        plurals = Plurals(rules.languages if rules.joins_plurals else ())
        self.own_stems.update([other for word in self.own_stems for other in plurals.related(word)])
        # The commonest words of any of the model's languages are no subject in another.
        everywhere = {*rules.languages, *["en"] * rules.settings.detects_languages}
        self.stop = self.function_words.union(*(MARKERS.get(code, ()) for code in everywhere))
        self.never_abbreviations = ((english.ENGLISH & self.stop) - english.ABBREVIATIONS) | english.NOTATION
        if "en" in everywhere and self.min_length > 2:
            self.stop |= english.FRAGMENTS | english.NOTATION
        is_only_lowered = not (self.is_turkish or rules.stem_language)
        self.plain_lengths = range(max(self.min_length, 4), MAX_WORD_LENGTH + 1 if is_only_lowered else 0)

    def read_text(self, text: str) -> Reading:
        if text.isascii() and text.isalpha():
            return [self._plain_code(text)], 0, self._case(text) if text.isupper() else LOWER
        if (ordinary := abbreviations.ORDINARY.fullmatch(text)) and not (text.isupper() or self.is_turkish):
            codes = [self._plain_code(word) for word in ordinary[1].replace("—", "-").split("-")]
            return [*codes, self._code("s")] if ordinary[2] else codes, 0, LOWER
        if text.isdigit():
            return [BREAK], 0, NEUTRAL
        return *self._read_runs(cased_runs(text)), self._case(text)

    def _plain_code(self, word: str) -> int:
        """As `_code`, for ASCII letters, with a short cut for most of them."""
        lower = word.lower()
        if len(word) in self.plain_lengths and lower not in self.stop and lower not in self.own_stems:
            return self.index.find_plain(lower)
        return self._code(word)

    def read_token(self, token: str) -> Reading:
        word = abbreviations.undotted(token.strip())
        return [self._code(word) if _is_word(fold(word)) else BREAK], 0, NEUTRAL

    def _case(self, text: str) -> int:
        if not text.isupper():
            return NEUTRAL if text.isdigit() else LOWER
        first = text.replace("’", "'").partition("'")[0]
        if (word := self.fold(first)) in self.stop:
            return DOUBTFUL if self._is_abbreviation(first, word) else SHOUTED
        return SHOUTED if len(text) > abbreviations.MAX_LETTERS else NEUTRAL

    def _run_codes(self, run: str) -> list[int]:
        codes = []
        for piece, is_term in abbreviations.pieces(run):
            if is_term and (code := self._code(piece)) != BREAK:
                codes.append(code)
            else:
                codes += [code for compound in abbreviations.unconnected(piece) for code in self._part_codes(compound)]
        return codes

    def _part_codes(self, compound: str) -> list[int]:
        if self.is_turkish and compound[0].isupper():
            compound = compound.partition("'")[0]  # what follows a name's apostrophe is a suffix
        if is_plain(compound):
            if (code := self._code(compound)) != BREAK:
                return [code]
        elif (word := self.fold(compound)) in self.stop:
            return [stop_code(word)]
        return [code for part in parts(compound) for code in self._part_codes(part)] or [BREAK]

    def _code(self, word: str) -> int:
        if len(word) == 3 and word[2] == "s" and word.isalpha() and word[:2].isupper():
            word = word[:2]  # "EVs", whose lower case could not be told from "gas"
        folded = self.fold(word).strip()
        if folded in self.stop and not self._is_abbreviation(word, folded):
            return stop_code(folded)
        if len(folded) > MAX_WORD_LENGTH:
            return BREAK
        if len(folded) < self.min_length and is_short(folded, self.min_length):
            if not abbreviations.may_be_one(folded, self.min_length):
                return BREAK
            # Whether it is learned depends on how often it has a capital, so the two spellings are counted apart.
            stem = folded if word == folded or not folded.isalpha() else folded.upper()
        else:
            stem = self.stem(folded) or folded
        if self.own_stems and identity(stem) in self.own_stems:
            return stop_code(folded)
        return self.index.find(stem.upper() if folded in self.stop else stem)

    def _is_abbreviation(self, word: str, folded: str) -> bool:
        """Whether a stop word is here written as one."""
        return 1 < len(word) <= abbreviations.MAX_LETTERS and word.isupper() and folded not in self.never_abbreviations


def _is_word(token: str) -> bool:
    return any(map(str.isalnum, token)) and "\ufffd" not in token
