"""In how many documents each word occurs: one executor's share of the sum."""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from sddm_spark.settings.text import TextSettings
from sddm_spark.text import arrays
from sddm_spark.text.counting import WordCounter
from sddm_spark.text.lexicon import Lexicon
from sddm_spark.text.passages import cut, prepared, segmenter_for

# Totals travel with the words. No word starts with a space.
DOCUMENTS = " documents"
READABLE = " readable"

SCHEMA = pa.schema({"word": pa.string(), "documents": pa.int64()})

_HELD_WORDS = 200_000


class _Tally:
    def __init__(self, settings: TextSettings) -> None:
        self.counter = WordCounter(Lexicon(None, settings))
        self.frequencies = np.zeros(0, np.int64)
        self.totals = {DOCUMENTS: 0, READABLE: 0}

    def add(self, content: pa.Array) -> None:
        found = self.counter.count(content)
        word_ids = found.word_ids[np.repeat(~found.unreadable, np.diff(found.offsets))]
        frequencies = np.bincount(word_ids, minlength=self.counter.lexicon.size)
        frequencies[: len(self.frequencies)] += self.frequencies
        self.frequencies = frequencies
        self.totals[DOCUMENTS] += len(content)
        self.totals[READABLE] += int((~found.unreadable).sum())

    def batch(self) -> pa.RecordBatch:
        words = arrays.from_strings([*self.counter.lexicon.index, *self.totals])
        frequencies = np.append(self.frequencies, list(self.totals.values()))
        return pa.RecordBatch.from_arrays([words, arrays.from_numbers(frequencies)], ["word", "documents"])


def partial_frequencies(contents: Iterable[pa.Array], settings: TextSettings) -> Iterator[pa.RecordBatch]:
    """Rows of (word, documents) from batches of `content`, to be summed by word. A passage counts as a document.

    A full tally is handed on and a new one begun, which bounds memory and leaves the sums exact.
    """
    segment, tally = segmenter_for(settings), _Tally(settings)
    for content in contents:
        for _, rows in arrays.slices(content):
            tally.add(cut(prepared(rows, segment), settings.passage_words).content)
            if len(tally.frequencies) > _HELD_WORDS:
                yield tally.batch()
                tally = _Tally(settings)
    yield tally.batch()
