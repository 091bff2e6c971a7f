"""Documents to word counts, for a fixed vocabulary."""

import threading
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.numerics.packing import MAX_WORDS, pack
from sddm_spark.settings.text import TextSettings
from sddm_spark.text import arrays
from sddm_spark.text.counting import Counts, WordCounter
from sddm_spark.text.lexicon import Lexicon
from sddm_spark.text.passages import cut, prepared, segmenter_for
from sddm_spark.text.unspaced import WORD_BREAK

if TYPE_CHECKING:
    import scipy.sparse as sp


class Encoded(NamedTuple):
    """Documents or passages, one for each item of these arrays."""

    rows: np.ndarray  # the input row that it came from
    numbers: np.ndarray  # its passage number from 1, or 0
    content: pa.Array
    words: pa.Array  # packed counts; null if dropped
    excerpt: pa.Array
    drop: pa.Array


class Encoder:
    """Counts `words` in Arrow arrays of text, of tokens, or of counts by word or by word id.

    `supplied` says that the words are the user's list and were not learned. The look-up tables are built on first
    use and never pickled, so an encoder is cheap to send to executors.
    """

    def __init__(self, words: list[str], settings: TextSettings, *, supplied: bool) -> None:
        if len(words) > MAX_WORDS:
            raise UserError(f"The vocabulary has {len(words):,} words, and the limit is {MAX_WORDS:,}. Shorten it.")
        segmenter_for(settings)  # a missing extra is then reported by the driver
        self.words, self.settings, self.supplied = words, settings, supplied
        self._threads = threading.local()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _threads=threading.local())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @property
    def _counter(self) -> WordCounter:
        if not hasattr(self._threads, "counter"):
            self._threads.counter = WordCounter(Lexicon(self.words, self.settings, self.supplied))
        return self._threads.counter

    @cached_property
    def _word_array(self) -> pa.Array:
        return arrays.from_strings(self.words)

    def counts(self, content: pa.Array | pa.ChunkedArray) -> "sp.csr_matrix":
        """Rows by words, in float32: one row for each input row, uncut and unfiltered, and empty for null."""
        import scipy.sparse as sp

        blocks = [sp.csr_matrix((0, len(self.words)), dtype=np.float32)]
        for chunk in content.chunks if isinstance(content, pa.ChunkedArray) else [content]:
            for _, rows in self._slices(chunk):
                found = self._counter.count(rows)
                csr = found.counts.astype(np.float32), found.word_ids, found.offsets
                blocks.append(sp.csr_matrix(csr, shape=(len(rows), len(self.words))))
        return sp.vstack(blocks, format="csr")

    def encode(self, content: pa.Array) -> Iterator[Encoded]:
        """Every row in order, cut into passages and filtered as the settings say, a few megabytes at a time."""
        for start, rows in self._slices(content):
            passages = cut(rows, self.settings.passage_words)
            found = self._counter.count(passages.content)
            drop = self._causes(found, "unspaced_text" if arrays.is_text(rows) else "bad_counts")
            words = _packed(found, kept=arrays.numbers(pc.is_null(drop), np.uint8).view(bool))
            excerpts = self._excerpts(passages.content, found)
            yield Encoded(start + passages.rows, passages.numbers, passages.content, words, excerpts, drop)

    def _slices(self, content: pa.Array) -> Iterator[tuple[int, pa.Array]]:
        segment = segmenter_for(self.settings)
        return ((start, prepared(rows, segment)) for start, rows in arrays.slices(content))

    def _causes(self, found: Counts, unreadable: str) -> pa.Array:
        """The first cause that applies to each document, or null."""
        lengths = _row_sums(found.counts, found.offsets)
        faults = {
            unreadable: found.unreadable,
            "no_known_words": lengths == 0,
            "too_short": lengths < self.settings.min_words,
        }
        if self.settings.max_repeats:
            faults["repeated_word"] = _row_sums(found.counts > self.settings.max_repeats, found.offsets) > 0
        table = np.array(list(faults.values()))
        return arrays.from_strings(list(faults)).take(arrays.from_numbers(table.argmax(0), valid=table.sum(0) > 0))

    def _excerpts(self, content: pa.Array, found: Counts) -> pa.Array:
        """The start of each text or list of tokens; for counts, the commonest words."""
        chars = self.settings.excerpt_chars
        if chars == 0:
            return pa.nulls(len(content), pa.string())
        if arrays.is_text(content):
            if self._counter.lexicon.segmented:
                content = pc.replace_substring(content, WORD_BREAK, "")
            return pc.utf8_slice_codeunits(content, 0, chars).cast(pa.string())
        if pa.types.is_map(content.type):
            order = np.lexsort((-found.counts, arrays.expand(np.diff(found.offsets))[0]))
            words = self._word_array.take(arrays.from_numbers(found.word_ids[order]))
            return _joined(words, found.offsets, chars)
        return _joined(*arrays.items_of(content), chars)


def _row_sums(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return np.diff(arrays.offsets_from(values)[offsets])


def _packed(found: Counts, kept: np.ndarray) -> pa.Array:
    return arrays.from_bytes(pa.binary(), pack(found.word_ids, found.counts), 4 * found.offsets, kept)


def _joined(words: pa.Array, offsets: np.ndarray, chars: int) -> pa.Array:
    """The first `chars` characters of each row's words, with spaces between."""
    data, bounds = arrays.bytes_of(words)
    spaced = np.insert(data, bounds[1:], ord(" ")).tobytes()
    rows = pairwise((bounds[offsets] + offsets).tolist())
    heads = (spaced[start : min(stop, start + 4 * chars)].decode(errors="ignore") for start, stop in rows)
    return arrays.from_strings([head[:chars].rstrip() for head in heads])
