"""Add up rows of codes into a documents-by-words matrix."""

from typing import NamedTuple

import numpy as np

from sddm_spark.numerics.jit import in_place
from sddm_spark.text.bits import lowest_bit

_MAX_WEIGHT = 2**31  # so that no sum of counts overflows


class Tokens(NamedTuple):
    """Rows of codes: row i is `codes[offsets[i]:offsets[i + 1]]`."""

    codes: np.ndarray
    offsets: np.ndarray
    unreadable: np.ndarray  # by row: mostly unspaced text, or counts that cannot be right
    weights: np.ndarray | None = None  # of content that came as counts, and so has no order


class Counts(NamedTuple):
    """A documents-by-words matrix in CSR form, with rising ids in each row."""

    offsets: np.ndarray
    word_ids: np.ndarray
    counts: np.ndarray
    unreadable: np.ndarray


def counted(tokens: Tokens, words: int) -> Counts:
    """How often each id below `words` is in each row. Negative codes are skipped."""
    weights = np.zeros(0, np.int64) if tokens.weights is None else np.minimum(tokens.weights, _MAX_WEIGHT)
    sums = np.zeros(words + 1, np.int64)
    seen, blocks = np.zeros(words // 64 + 1, np.uint64), np.zeros(words // 4096 + 1, np.uint64)
    word_ids, counts = np.empty(len(tokens.codes) + 1, np.int32), np.empty(len(tokens.codes) + 1, np.int64)
    offsets = np.zeros(len(tokens.offsets), np.int64)
    _add(tokens.codes, tokens.offsets, weights, sums, seen, blocks, word_ids, counts, offsets)
    return Counts(offsets, word_ids[: offsets[-1]], counts[: offsets[-1]], tokens.unreadable)


def row_sums(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    sums = np.zeros(len(offsets) - 1, np.int64)
    filled = np.flatnonzero(np.diff(offsets))
    sums[filled] = np.add.reduceat(values, offsets[filled], dtype=np.int64)
    return sums


@in_place
def _add(
    codes: np.ndarray,
    bounds: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
    seen: np.ndarray,
    blocks: np.ndarray,
    word_ids: np.ndarray,
    counts: np.ndarray,
    offsets: np.ndarray,
) -> None:
    """`seen` has a bit for each word of the row and `blocks` one for each item of `seen`, so nothing is sorted.

    Word i has place i + 1. Negative codes share place 0, as a branch on them could not be predicted.
    """
    one, six, low, count = np.uint64(1), np.uint64(6), np.uint64(63), 0
    for row in range(len(bounds) - 1):
        for at in range(bounds[row], bounds[row + 1]):
            place = np.uint64((codes[at] + 1) * (codes[at] >= 0))
            sums[place] += weights[at] if len(weights) else 1
            seen[place >> six] |= one << (place & low)
            blocks[place >> six >> six] |= one << (place >> six & low)
        for block in range(len(blocks)):
            while blocks[block]:
                item = np.uint64(block) << six | lowest_bit(blocks[block])
                blocks[block] &= blocks[block] - one
                bits, seen[item] = seen[item], 0
                while bits:
                    place = item << six | lowest_bit(bits)
                    bits &= bits - one
                    word_ids[count], counts[count], sums[place] = place - one, sums[place], 0
                    count += place != 0
        offsets[row + 1] = count
