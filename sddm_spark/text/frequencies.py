"""In how many documents each spelling occurs: one executor's share of the sum."""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from sddm_spark.text import arrays
from sddm_spark.text.counting import counted
from sddm_spark.text.index import LearningIndex
from sddm_spark.text.passages import cut, prepared_slices
from sddm_spark.text.rules import WordRules
from sddm_spark.text.tokeniser import Tokeniser

# Totals travel with the words. No word starts with a space.
DOCUMENTS = " documents"
READABLE = " readable"

SCHEMA = pa.schema({"word": pa.string(), "documents": pa.int64()})

_HELD_WORDS = 500_000


class _Frequencies:
    def __init__(self, rules: WordRules) -> None:
        self.index = LearningIndex()
        self.tokeniser = Tokeniser(self.index, rules)
        self.frequencies = np.zeros(0, np.int64)
        self.totals = {DOCUMENTS: 0, READABLE: 0}

    def add(self, content: pa.Array) -> None:
        tokens = self.tokeniser.tokens(content)
        found = counted(tokens, self.index.size)
        word_ids = found.word_ids
        if found.unreadable.any():
            word_ids = word_ids[np.repeat(~found.unreadable, np.diff(found.offsets))]
        frequencies = np.bincount(word_ids, minlength=self.index.size)
        frequencies[: len(self.frequencies)] += self.frequencies
        self.frequencies = frequencies
        self.totals[DOCUMENTS] += len(content)
        self.totals[READABLE] += int((~found.unreadable).sum())

    def batch(self) -> pa.RecordBatch:
        words = arrays.from_strings([*self.index.ids, *self.totals])
        frequencies = np.append(self.frequencies, list(self.totals.values()))
        return pa.RecordBatch.from_arrays([words, arrays.from_numbers(frequencies)], schema=SCHEMA)


def partial_frequencies(contents: Iterable[pa.Array], rules: WordRules) -> Iterator[pa.RecordBatch]:
    """Rows of (word, documents), to be summed by word. A passage counts as a document.

    Full sums are handed on and new ones begun, which bounds memory and leaves the totals exact.
    """
    sums = _Frequencies(rules)
    for content in contents:
        for _, rows in prepared_slices(content, rules):
            sums.add(cut(rows, rules.settings.passage_words).content)
            if sums.index.size > _HELD_WORDS:
                yield sums.batch()
                sums = _Frequencies(rules)
    yield sums.batch()
