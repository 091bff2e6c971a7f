"""A document's word counts as bytes: the form in which they cross Spark's shuffle.

Each distinct word is one little-endian uint32, `word_id << 12 | count`, in rising order of id.
"""

import numpy as np
import scipy.sparse as sp

COUNT_BITS = 12
MAX_COUNT = (1 << COUNT_BITS) - 1
MAX_WORDS = 1 << (32 - COUNT_BITS)


def pack(word_ids: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """One uint32 for each (word id, count). A count above MAX_COUNT is cut to it."""
    return word_ids.astype("<u4") << COUNT_BITS | np.minimum(counts, MAX_COUNT).astype("<u4")


def unpack(packed: np.ndarray, offsets: np.ndarray, words: int) -> sp.csr_matrix:
    """Documents by words, in float32. Document i is `packed[offsets[i]:offsets[i + 1]]`."""
    counts = (packed & MAX_COUNT).astype(np.float32)
    return sp.csr_matrix((counts, (packed >> COUNT_BITS).view(np.int32), offsets), shape=(len(offsets) - 1, words))
