"""The words that many more of some new documents have than earlier periods would lead one to expect."""

import numpy as np
from scipy.special import erfc

from sddm_spark.statistics.segments import log_likelihood

UNSEEN = 1.0  # the new documents in which a word is expected that no old one had


def burst_p_values(new: np.ndarray, size: int, old: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """(W,) one-sided, for words that `new` of `size` documents have, and (T, W) `old` of (T,) `sizes` had.

    It is Dunning's (1993) likelihood ratio, over each word's own overdispersion among the old periods, which is
    estimated by Pearson's statistic (Wedderburn, 1974). A word that none of them had may only be new to the
    vocabulary, and is taken to have been rare.
    """
    before, total = old.sum(axis=0), sizes.sum()
    expected = np.outer(sizes, before / total)
    before = np.where(before > 0, before, total * UNSEEN / size)
    pearson = ((old - expected) ** 2 / (expected + 1)).sum(axis=0) / max(len(sizes) - 1, 1)
    gain = log_likelihood(new, size) + log_likelihood(before, total) - log_likelihood(new + before, size + total)
    p_values = erfc(np.sqrt(np.maximum(gain, 0) / np.maximum(pearson, 1))) / 2
    return np.where(new / size > before / total, p_values, 1)
