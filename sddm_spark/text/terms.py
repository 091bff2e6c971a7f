"""A user's words and phrases, read by a model's own rules."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from sddm_spark.text.codes import BREAK
from sddm_spark.text.forms import shown
from sddm_spark.text.index import Index, LearningIndex
from sddm_spark.text.lexicon import lexicon_for
from sddm_spark.text.rules import WordRules
from sddm_spark.text.unspaced import segmenter

if TYPE_CHECKING:
    from sddm_spark.store.specification import Specification


class Term(NamedTuple):
    """
    Attributes:
        entry: the id of the phrase's own entry in the vocabulary, if it has one.
        word_ids: its known words, in order.
        unknown: those that are neither known nor stop words.
    """

    entry: int | None
    word_ids: list[int]
    unknown: list[str]


class TermReader:
    """Reads a few short texts in the model's main language, with nothing to compile."""

    def __init__(self, index: Index, rules: WordRules) -> None:
        self.lexicon = lexicon_for(index, rules, rules.languages[:1])
        self.segment = segmenter(rules.unspaced_language) if rules.unspaced_language else str

    def words(self, text: str) -> list[tuple[str, list[int]]]:
        """Each word as it is written, with its codes."""
        return [(word, self.lexicon.read_text(word)[0]) for word in self.segment(text).split()]

    def codes(self, text: str) -> tuple[int, ...]:
        """From the first word that is not a stop word to the last."""
        codes = [code for _, codes in self.words(text) for code in codes]
        places = [place for place, code in enumerate(codes) if code >= BREAK]
        return tuple(codes[places[0] : places[-1] + 1]) if places else ()


def term_ids(spec: "Specification", texts: Sequence[str]) -> list[Term]:
    """Each word, phrase or sentence as the model would count it.

    Example:
        >>> term_ids(spec, ["the small arms", "zebra"])
        [Term(entry=None, word_ids=[212, 87], unknown=[]), Term(entry=None, word_ids=[], unknown=['zebra'])]
    """
    rules = spec.word_rules
    index = Index(spec.words, rules)
    reader = TermReader(index, rules)
    entries = {reader.codes(term): spec.words.index(term) for term in rules.terms}
    terms = []
    for text in texts:
        words = reader.words(text)
        word_ids = [code for _, codes in words for code in codes if code >= 0]
        unknown = [word for word, codes in words if BREAK in codes and any(map(str.isalnum, word))]
        (as_token,), _, _ = reader.lexicon.read_token(text)
        entry = as_token if as_token >= 0 and [as_token] != word_ids else entries.get(reader.codes(text))
        terms.append(Term(entry, word_ids, unknown))
    return terms


def with_words_of(texts: Sequence[str], words: list[str], rules: WordRules) -> list[str]:
    """`words`, and then those of `texts` that they lack."""
    spellings, index, added = LearningIndex(), Index(words, rules), []
    reader = TermReader(spellings, rules)
    for text in texts:
        reader.words(text)
    for spelling in spellings.ids:
        if index.find(spelling) == BREAK:
            index.append(spelling)
            added.append(shown(spelling, rules))
    return words + added


def phrase_entries(texts: Sequence[str], words: list[str], rules: WordRules) -> list[str]:
    """An entry for each distinct text that is several of `words`."""
    reader = TermReader(Index(words, rules), rules)
    entries: dict[tuple[int, ...], str] = {}
    for text in texts:
        codes = reader.codes(text)
        if len(codes) > 1 and BREAK not in codes:
            lower = " ".join(text.lower().split())
            entries.setdefault(codes, lower if reader.codes(lower) == codes else " ".join(text.split()))
    return list(entries.values())
