"""Cut text into chunks, the runs between ASCII spaces and punctuation, and remember what each one holds.

Python reads a chunk only the first time that it is seen. All work that grows with the length of the text is compiled,
and runs without the GIL.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np
import pyarrow as pa

from sddm_spark.numerics.jit import compiled
from sddm_spark.text import arrays
from sddm_spark.text.codes import BREAK, Reading

PAUSE = 0  # the chunk that stands for punctuation or a blank line, and at both ends of every row

# A byte's class. The first three add up to _MARK in a gap that is a pause. An _INNER byte, such as the dot of "U.S",
# is a _LETTER before a _LETTER and a _MARK elsewhere.
_SPACE, _NEWLINE, _MARK, _INNER, _LETTER = range(5)
_TEXT = np.array([_LETTER if n > 127 or chr(n).isalnum() else _MARK * (n > 32) for n in range(256)], np.uint8)
_TEXT[list(b"'-_+#")], _TEXT[list(b".&/")], _TEXT[ord("\n")] = _LETTER, _INNER, _NEWLINE
_WHOLE = np.full(256, _LETTER, np.uint8)

_SLOTS = 1 << 21
_LOAD = 0.75
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Chunks:
    """A number for each distinct chunk, known by a 64-bit hash. For one thread; it forgets all when it is full.

    Args:
        read: gives the reading of a chunk in a context, which is a number that the caller gives each row.

    Attributes:
        unread, cases: by chunk, as in its reading.
        lengths: how many codes each has.
    """

    def __init__(self, read: Callable[[str, int], Reading]) -> None:
        self.read = read
        self._clear(_SLOTS)

    def _clear(self, slots: int) -> None:
        room = int(_LOAD * slots)
        self._slots, self._hashes = np.zeros(slots, np.int32), np.zeros(room, np.uint64)
        self.unread, self.cases = np.zeros(room, np.int32), np.zeros(room, np.int8)
        self.lengths, self._firsts = np.zeros(room, np.int32), np.zeros(room, np.int64)
        self._codes = np.zeros(1 << 12, np.int32)
        self.size = self._codes_used = 0
        self._remember([([BREAK], 0, 0)])

    def of_text(self, text: pa.Array, contexts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows' chunks end to end, and where each row's begin. The numbers hold until the next call."""
        return self._numbered(*arrays.bytes_of(text), contexts, _TEXT)

    def of_tokens(self, tokens: pa.Array, contexts: np.ndarray) -> np.ndarray:
        """Each token as one chunk. An empty one is a PAUSE."""
        if len(tokens) == 0:
            return np.zeros(0, np.int32)
        chunks, offsets = self._numbered(*arrays.bytes_of(tokens), contexts, _WHOLE)
        return chunks[offsets[:-1] + 1] * arrays.is_valid(tokens)

    def codes(self, chunks: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The codes of these rows of chunks end to end, and where each row's begin."""
        codes, bounds = np.empty(self.lengths.take(chunks).sum(), np.int32), np.zeros(len(offsets), np.int64)
        _expand(chunks, offsets, self._firsts, self.lengths, self._codes, codes, bounds)
        return codes, bounds

    def _numbered(
        self, data: np.ndarray, offsets: np.ndarray, contexts: np.ndarray, classes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        most_new = len(data) // 2 + len(offsets)
        if self.size + most_new > len(self._hashes):
            self._clear(max(_SLOTS, 2 << most_new.bit_length()))
        chunks, bounds = np.empty(len(data) + 2 * len(offsets), np.int32), np.zeros(len(offsets), np.int64)
        new = np.empty((most_new, 3), np.int64)
        size = _scan(
            arrays.read_only(data), offsets, contexts, classes, self._slots, self._hashes, self.size, chunks, bounds, new
        )
        raw, read = data.tobytes(), self.read
        places = zip(*new[: size - self.size].T.tolist(), strict=True)
        self._remember([read(raw[start:stop].decode(errors="replace"), context) for start, stop, context in places])
        return chunks[: bounds[-1]], bounds

    def _remember(self, readings: list[Reading]) -> None:
        if not readings:
            return
        added = slice(self.size, self.size + len(readings))
        codes, self.unread[added], self.cases[added] = zip(*readings, strict=True)
        self.lengths[added] = list(map(len, codes))
        firsts = self._codes_used + arrays.offsets_from(self.lengths[added])
        if firsts[-1] > len(self._codes):
            self._codes = np.resize(self._codes, 2 * firsts[-1])
        self._codes[firsts[0] : firsts[-1]] = list(chain.from_iterable(codes))
        self._firsts[added], self._codes_used, self.size = firsts[:-1], firsts[-1], added.stop


@compiled
def _scan(
    data: np.ndarray,
    offsets: np.ndarray,
    contexts: np.ndarray,
    classes: np.ndarray,
    slots: np.ndarray,
    hashes: np.ndarray,
    size: int,
    chunks: np.ndarray,
    bounds: np.ndarray,
    new: np.ndarray,
) -> int:
    """Fill `chunks` and `bounds`, and `new` with each unseen chunk's start, stop and context. Returns the new size.

    Positions are unsigned, which spares every look-up a test for a negative index.
    """
    one, mask, known, count = np.uint64(1), np.uint64(len(slots) - 1), size, np.uint64(0)
    for row in range(len(contexts)):
        at, stop, gap = np.uint64(offsets[row]), np.uint64(offsets[row + 1]), _MARK
        while at < stop:
            start, state = at, (np.uint64(contexts[row]) + one) * _MIXER
            while at < stop:
                kind = classes[data[at]]
                if kind != _LETTER and (kind != _INNER or at + one == stop or classes[data[at + one]] != _LETTER):
                    break
                state = (state ^ np.uint64(data[at])) * _MIXER
                state ^= state >> np.uint64(32)
                at += one
            if at > start:
                slot = state & mask
                while slots[slot] != 0 and hashes[np.uint64(slots[slot])] != state:
                    slot = (slot + one) & mask
                if slots[slot] == 0:
                    slots[slot], hashes[size] = size, state
                    new[size - known, 0], new[size - known, 1], new[size - known, 2] = start, at, contexts[row]
                    size += 1
                chunks[count] = PAUSE
                count += np.uint64(gap >= _MARK)
                chunks[count] = slots[slot]
                count, gap = count + one, _SPACE
            if at < stop:
                gap += classes[data[at]]
                at += one
        chunks[count] = chunks[count + one] = PAUSE
        count += one + np.uint64(count == np.uint64(bounds[row]))
        bounds[row + 1] = count
    return size


@compiled
def _expand(
    chunks: np.ndarray,
    offsets: np.ndarray,
    firsts: np.ndarray,
    lengths: np.ndarray,
    known: np.ndarray,
    codes: np.ndarray,
    bounds: np.ndarray,
) -> None:
    count = 0
    for row in range(len(offsets) - 1):
        for at in range(offsets[row], offsets[row + 1]):
            chunk = chunks[at]
            codes[count] = known[firsts[chunk]]
            for later in range(1, lengths[chunk]):
                codes[count + later] = known[firsts[chunk] + later]
            count += lengths[chunk]
        bounds[row + 1] = count
