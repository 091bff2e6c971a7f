"""What each distinct chunk of text holds.

Python reads a chunk only the first time that it is seen. All work that grows with the length of the text is done
without the GIL.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np
import pyarrow as pa

from sddm_spark.numerics.jit import in_place
from sddm_spark.text import arrays
from sddm_spark.text.codes import BREAK, NEUTRAL, Reading
from sddm_spark.text.scanning import Scanned, scan_text, scan_tokens

PAUSE = 0  # the chunk that stands for punctuation

_MAX_CHUNKS = 1 << 20
_LOAD = 0.75


class Chunks:
    """A number for each distinct chunk, known by its 64-bit hash. For one thread; it forgets all when it is full.

    Args:
        reader: gives the function that reads chunks in a context, which is a number that the caller gives each row.

    Attributes:
        unread, cases: by chunk, as in its reading.
        lengths: how many codes each has.
    """

    def __init__(self, reader: Callable[[int], Callable[[str], Reading]]) -> None:
        self.reader = reader
        self._clear()

    def numbered(self, content: pa.Array, contexts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows' chunks end to end, and where each row's begin. The numbers hold until the next call."""
        scanned = (
            scan_text(content, contexts)
            if arrays.is_text(content)
            else scan_tokens(*arrays.words_of(content), contexts)
        )
        if self.size > _MAX_CHUNKS:
            self._clear()
        self._reserve(self.size + len(scanned.starts))
        chunks, new = self._look_up(scanned.hashes, self.size)
        self._remember(self._readings(scanned, new, contexts))
        return chunks, scanned.offsets

    def codes(self, chunks: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The codes of these rows of chunks end to end, and where each row's begin."""
        codes = self._heads.take(chunks)
        several = np.flatnonzero((self.lengths[: self.size] > 1).take(chunks))
        owners, places = arrays.expand(self.lengths[chunks[several]] - 1)
        later = self._codes[self._firsts[chunks[several]][owners] + places + 1]
        return np.insert(codes, several[owners] + 1, later), offsets + np.searchsorted(several[owners], offsets)

    def _clear(self) -> None:
        self._slots, self._hashes = np.zeros(0, np.int32), np.zeros(0, np.uint64)
        self.unread, self.cases, self.lengths = np.zeros(0, np.int32), np.zeros(0, np.int8), np.zeros(0, np.int32)
        # All chunks' codes end to end, with where each one's begin, and its first again to spare a look-up.
        self._heads, self._firsts, self._codes = np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0, np.int32)
        self.size = self._codes_used = 0
        self._reserve(1)
        self._look_up(np.zeros(1, np.uint64), 0)
        self._remember([([BREAK], 0, NEUTRAL)])

    def _reserve(self, size: int) -> None:
        """The table is kept small, as a look-up costs what its cache misses do."""
        if size <= len(self._hashes):
            return
        self._slots = np.full(1 << int(size / _LOAD + 1).bit_length(), -1, np.int32)
        more = 0, int(_LOAD * len(self._slots)) - len(self._hashes)
        self._hashes, self.unread = np.pad(self._hashes, more), np.pad(self.unread, more)
        self.cases, self.lengths = np.pad(self.cases, more), np.pad(self.lengths, more)
        self._heads, self._firsts = np.pad(self._heads, more), np.pad(self._firsts, more)
        self._look_up(self._hashes[: self.size], 0)

    def _look_up(self, hashes: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Each hash's number, and the places of those that were new."""
        chunks, new = np.empty(len(hashes), np.int64), np.empty(len(hashes), np.int64)
        return chunks, new[: _number(hashes, self._slots, self._hashes, size, chunks, new)]

    def _readings(self, scanned: Scanned, new: np.ndarray, contexts: np.ndarray) -> list[Reading]:
        own = contexts[np.searchsorted(scanned.offsets, new, "right") - 1].tolist()
        readers, data, spans = {context: self.reader(context) for context in set(own)}, scanned.data, scanned.spans[new]
        places = zip(own, scanned.starts[spans].tolist(), scanned.stops[spans].tolist(), strict=True)
        return [readers[context](data[start:stop].decode("utf-8", "replace")) for context, start, stop in places]

    def _remember(self, readings: list[Reading]) -> None:
        if not readings:
            return
        added = slice(self.size, self.size + len(readings))
        codes, self.unread[added], self.cases[added] = zip(*readings, strict=True)
        self.lengths[added] = list(map(len, codes))
        firsts = self._codes_used + arrays.offsets_from(self.lengths[added])
        if firsts[-1] > len(self._codes):
            self._codes = np.pad(self._codes, (0, firsts[-1]))
        self._codes[firsts[0] : firsts[-1]] = list(chain.from_iterable(codes))
        self._firsts[added], self._heads[added] = firsts[:-1], self._codes[firsts[:-1]]
        self._codes_used, self.size = firsts[-1], added.stop


@in_place
def _number(
    hashes: np.ndarray, slots: np.ndarray, known: np.ndarray, size: int, chunks: np.ndarray, new: np.ndarray
) -> int:
    """A hash table with linear probing, whose slots hold places in `known`. Returns how many hashes it gained."""
    mask, added = np.uint64(len(slots) - 1), 0
    for at in range(len(hashes)):
        slot = hashes[at] & mask
        while slots[slot] >= 0 and known[np.uint32(slots[slot])] != hashes[at]:
            slot = (slot + np.uint64(1)) & mask
        if slots[slot] < 0:
            slots[slot], known[size + added], new[added] = size + added, hashes[at], at
            added += 1
        chunks[at] = slots[slot]
    return added
