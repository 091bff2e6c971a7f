"""The id of each form of a vocabulary's words."""

from sddm_spark.text.codes import BREAK
from sddm_spark.text.languages import stemmer
from sddm_spark.text.plurals import Plurals
from sddm_spark.text.rules import WordRules
from sddm_spark.text.spelling import fold, identity


class Index:
    """A fixed vocabulary. Threads may share one.

    A word answers to its own spelling first, and then to its other forms, for which the lowest id wins. Words are only
    ever appended, so no later one takes a form from an earlier one.
    """

    is_learning = False

    def __init__(self, words: list[str], rules: WordRules) -> None:
        self.size = len(words)
        self.ids: dict[str, int] = {}
        self._plurals = Plurals(rules.languages if rules.joins_plurals else ())
        self._identity = identity if rules.reads_terms else str
        forms = [fold(word) if rules.supplied else self._identity(word) for word in words]
        for word_id, form in enumerate(forms):
            self.ids.setdefault(form, word_id)
        # A supplied list may hold stems or whole words, so each entry answers to both.
        stem = stemmer(rules.stem_language) if rules.supplied and rules.stem_language else None
        for word_id, form in enumerate(forms):
            for other in [stem(form)] if stem else self._plurals.related(form):
                self.ids.setdefault(other, word_id)

    def find(self, word: str) -> int:
        """The id of a folded word, or BREAK."""
        return self.ids.get(self._identity(word), BREAK)

    def find_plain(self, word: str) -> int:
        """The same, for ASCII letters in lower case."""
        return self.ids.get(word, BREAK)

    def append(self, word: str) -> int:
        """Give the next id to a word that has none."""
        form = self._identity(word)
        for other in form, *self._plurals.related(form):
            self.ids.setdefault(other, self.size)
        self.size += 1
        return self.size - 1


class LearningIndex(Index):
    """Gives each new spelling the next id."""

    is_learning = True

    def __init__(self) -> None:
        self.size, self.ids = 0, {}

    def find(self, word: str) -> int:
        word_id = self.ids.setdefault(word, self.size)
        self.size = len(self.ids)
        return word_id

    find_plain = find
