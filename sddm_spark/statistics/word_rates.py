"""Whether two sides use words at different rates, when the words of one source vary together.

The size of a difference is the log odds ratio with an informative Dirichlet prior (Monroe, Colaresi and Quinn, 2008).
Their test takes every word to be independent, so one speaker's habit would pass for a whole side's. Here each rate is
a ratio estimator whose variance comes from the sources (Rao and Scott, 1992), with the leverage correction of Bell and
McCaffrey (2002), and Welch's degrees of freedom from each side's effective number of sources (Kish, 1965).
"""

from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import logit

PRIOR_WORDS = 100.0  # added to each side, in the proportions of both together
LEAST_EFFECTIVE_SOURCES = 2.0


class Differences(NamedTuple):
    """`rates` is (2, W), and the others are (W,). They are positive for the words of the first side."""

    rates: np.ndarray
    log_odds: np.ndarray
    t: np.ndarray
    p_value: np.ndarray


class RateSums:
    """Sums over sources, given the (2, W) uses of all the words by each side."""

    def __init__(self, totals: np.ndarray) -> None:
        self.totals, self.sizes = totals, totals.sum(axis=1)
        self.rates, self.pooled = totals / self.sizes[:, None], totals.sum(axis=0) / self.sizes.sum()
        self.variance, self.residual_squares = np.zeros((2, totals.shape[1]))
        self.part_squares = np.zeros(2)

    def add(self, uses: np.ndarray) -> None:
        """(G, 2, W) for G whole sources. A source may be on both sides."""
        lengths = uses.sum(axis=2, keepdims=True)
        parts = lengths / self.sizes[:, None]
        residuals = uses - self.rates * lengths
        errors = residuals / (self.sizes[:, None] * np.sqrt(np.maximum(1 - parts, 1e-12)))
        self.variance += np.square(errors[:, 0] - errors[:, 1]).sum(axis=0)
        self.residual_squares += np.square(residuals).sum(axis=(0, 1))
        self.part_squares += np.square(parts).sum(axis=(0, 2))

    def merge(self, other: "RateSums") -> "RateSums":
        self.variance += other.variance
        self.residual_squares += other.residual_squares
        self.part_squares += other.part_squares
        return self

    def differences(self) -> Differences | None:
        """None if either side has too few sources."""
        effective = 1 / self.part_squares
        if effective.min() < LEAST_EFFECTIVE_SOURCES:
            return None
        df = self.part_squares.sum() ** 2 / (self.part_squares**2 / (effective - 1)).sum()
        # A side that by chance never uses a word shows no variance. So the variance is at least that which the two
        # sides' residuals give when pooled, and at least the binomial's.
        binomial = self.pooled * (1 - self.pooled) * (1 / self.sizes).sum()
        variance = np.maximum.reduce([self.variance, self.residual_squares / self.sizes.prod(), binomial])
        t = (self.rates[0] - self.rates[1]) / np.sqrt(np.maximum(variance, 1e-300))
        smoothed = (self.totals + PRIOR_WORDS * self.pooled) / (self.sizes[:, None] + PRIOR_WORDS)
        odds = logit(np.clip(smoothed, 1e-12, 1 - 1e-12))
        return Differences(self.rates, odds[0] - odds[1], t, 2 * stats.t.sf(np.abs(t), df))
