"""Tell a partition that has only one theme. Cones found in one would be sampling noise."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cloud import Cloud

SAMPLES = 80, 1300  # documents: the first is nearly always enough to show that there are several themes
SHORTEST = 10  # words: in shorter documents even strong themes do not show in this way
SMALL = 100  # documents: fewer seldom prove anything, so their cones get the benefit of the doubt


def has_one_theme(counts: sp.csr_matrix) -> bool:
    """Whether documents are no more alike, or unlike, than they would be if their words were dealt out afresh."""
    if counts.data.sum() < SHORTEST * counts.shape[0]:
        return False
    if counts.shape[0] < 3:
        return True
    sigmas = 0.5 if counts.shape[0] < SMALL else 3
    for size in sorted({min(size, counts.shape[0]) for size in SAMPLES}):
        own, dealt = (_squared_cosines(sample) for sample in (counts[:size], _dealt(counts[:size])))
        if own.mean() > 1.02 * dealt.mean() + sigmas * dealt.std() * np.sqrt(2 / dealt.size):
            return False
    return True


def _squared_cosines(counts: sp.csr_matrix) -> np.ndarray:
    documents = np.arange(counts.shape[0])
    cosines = Cloud(counts.sqrt(), weighted=True).gram(documents)[documents[:, None] < documents]
    return (cosines - cosines.mean()) ** 2


def _dealt(counts: sp.csr_matrix) -> sp.csr_matrix:
    repeats = counts.data.astype(int)
    words = np.random.default_rng(0).permutation(np.repeat(counts.indices, repeats))
    offsets = np.r_[0, np.cumsum(repeats)][counts.indptr]
    dealt = sp.csr_matrix((np.ones(len(words), np.float32), words, offsets), counts.shape)
    dealt.sum_duplicates()
    return dealt
