"""Intervals for shares of words, where the unit of chance is the source.

A share is a ratio of sums over sources, so its variance comes from their residuals, whatever their distribution
(Cochran, Sampling Techniques, 1977, on ratio estimates in cluster samples). It is expressed as a dispersion: that
variance over a binomial's with as many trials as there are effective sources (Kish, Survey Sampling, 1965).
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.grouping import summing

Z = 1.959964
PRIOR_SOURCES = 8.0  # a period's own dispersion counts for half when its topic has this many effective sources


class Dispersion(NamedTuple):
    """Of J series over T periods.

    Attributes:
        own: (T, J) each period's, drawn toward the series' `usual`, which is (J,).
        words, sources: (T,) the words that it was estimated from, and their effective number of sources.
    """

    own: np.ndarray
    usual: np.ndarray
    words: np.ndarray
    sources: np.ndarray


def wilson(shares: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 95% score interval (Wilson, 1927), which keeps its coverage at zero and for rare things."""
    pull = Z * Z / trials
    centre = (shares + pull / 2) / (1 + pull)
    half = np.sqrt(np.maximum(pull * shares * (1 - shares), 0) + pull * pull / 4) / (1 + pull)
    return np.clip(centre - half, 0, shares), np.clip(centre + half, shares, 1)


def dispersion(words: sp.csr_matrix, lengths: np.ndarray, periods: np.ndarray, whole: np.ndarray) -> Dispersion:
    """From S sources: their (S, J) words in each series, their (S,) lengths and periods; and the (T, J) shares."""
    by_period = summing(periods, len(whole))
    seen, squares = by_period @ lengths, np.maximum(by_period @ lengths**2, 1)
    shares = (by_period @ words).toarray() / np.maximum(seen, 1)[:, None]
    squared = sp.csr_matrix((words.data**2, words.indices, words.indptr), words.shape)  # `power` would sort each row
    crossed, own = (summing(periods, len(whole), lengths) @ words).toarray(), (by_period @ squared).toarray()
    sources = seen**2 / squares
    squared_residuals = np.maximum(own - 2 * shares * crossed + shares**2 * squares[:, None], 0)
    observed = squared_residuals * (sources / squares)[:, None]
    binomial = shares * (1 - shares) * np.maximum(sources - 1, 0)[:, None]  # the share took one degree of freedom

    # With nothing to go by, as when each period has one source, the dispersion is the largest possible: one.
    slight = 1e-3 * np.maximum(whole.mean(axis=0), 1e-9)
    usual = np.maximum((observed.sum(axis=0) + slight) / (binomial.sum(axis=0) + slight), 1e-4)
    prior = PRIOR_SOURCES * usual
    return Dispersion((observed + prior * usual) / (binomial + prior), usual, seen, sources)
