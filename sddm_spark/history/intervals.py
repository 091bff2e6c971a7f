"""Shares by period, and how sure they are.

The unit of chance is the source: its passages, and its copies in several groups, rise and fall together. A share is
a ratio of sums over sources, so its variance comes from their residuals, whatever their distribution. It is expressed
as a dispersion: that variance over a binomial's with as many trials as there are sources, weighted by their lengths.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import places
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT, summing, totals_of

Z = 1.959964
PRIOR_SOURCES = 8.0  # a period's own dispersion counts for half when its topic has this many effective sources


@dataclass(frozen=True)
class Curves:
    """J series over T periods. The last series is what the others leave unexplained.

    Attributes:
        shares, documents: (T, J)
        sizes, lengths: (T,) all the documents, and their words.
        sources: (T,) the effective number of sources, by Kish's formula.
        dispersion: (T, J) each period's own, drawn toward the series' `usual`, which is (J,).
    """

    shares: np.ndarray
    documents: np.ndarray
    sizes: np.ndarray
    lengths: np.ndarray
    sources: np.ndarray
    dispersion: np.ndarray
    usual: np.ndarray

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return wilson(self.shares, self.sources[:, None] / self.dispersion)


def curves(hindsight: Hindsight, columns: sp.csr_matrix) -> Curves:
    """The series that the (K, J - 1) ones of `columns` add up from the yardstick's topics."""
    totals, count = hindsight.totals, len(hindsight.periods)
    by_period = summing(places([period for period, _ in totals.cells], hindsight.periods), count)
    sizes, lengths = by_period @ totals.sizes, by_period @ totals.lengths
    shares = _with_rest((by_period @ totals.words @ columns).toarray() / UNIT, lengths) / lengths[:, None]
    documents = _with_rest((by_period @ totals.documents @ columns).toarray() / UNIT, sizes)

    residuals, binomial, seen, effective = _residuals(hindsight, columns)
    sources = np.where(seen > 0, effective * lengths / np.maximum(seen, 1), 1)
    # With nothing to go by, as when each period has one source, the dispersion is the largest possible: one.
    slight = 1e-3 * np.maximum(shares.mean(axis=0), 1e-9)
    usual = np.maximum((residuals.sum(axis=0) + slight) / (binomial.sum(axis=0) + slight), 1e-4)
    prior = PRIOR_SOURCES * usual
    dispersion = (residuals + prior * usual) / (binomial + prior)
    doubt = hindsight.doubt @ columns
    doubt = np.column_stack([doubt, doubt.sum(axis=1)])
    dispersion += doubt * sources[:, None] / np.maximum(shares * (1 - shares), 1 / sources[:, None] / 100)
    # A topic that the sample lacks in a period might still be among the other documents.
    unseen = (hindsight.doubt.any(axis=1) & (seen < lengths))[:, None] & (shares * effective[:, None] < usual)
    dispersion = np.where(
        unseen, np.maximum(dispersion, usual * (sources / np.maximum(effective, 1))[:, None]), dispersion
    )
    return Curves(shares, documents, sizes, lengths, sources, dispersion, usual)


def cell_sources(hindsight: Hindsight, whole: Curves) -> np.ndarray:
    """(C,) the effective number of sources of each group in each period."""
    sample, totals = hindsight.sample, hindsight.totals
    period = places([period for period, _ in totals.cells], hindsight.periods)
    sources = np.maximum(totals.sizes * (whole.sources / whole.sizes)[period], 1)
    groups = max(len(sample.group_names), 1)
    _, first, unit = np.unique(sample.units * groups + sample.groups, return_index=True, return_inverse=True)
    lengths = np.bincount(unit, sample.lengths)
    cell = np.unique((sample.periods * groups + sample.groups)[first], return_inverse=True)[1]
    seen, squares = np.bincount(cell, lengths), np.bincount(cell, lengths**2)
    rows = places(totals_of(sample, hindsight.proportions[:, :0]).cells, totals.cells)
    sources[rows] = seen * totals.lengths[rows] / squares
    return sources


def wilson(shares: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's 95% interval, which stays honest at zero and for rare things."""
    pull = Z * Z / trials
    centre = (shares + pull / 2) / (1 + pull)
    half = np.sqrt(np.maximum(pull * shares * (1 - shares), 0) + pull * pull / 4) / (1 + pull)
    return np.clip(centre - half, 0, shares), np.clip(centre + half, shares, 1)


def _with_rest(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.column_stack([parts, np.maximum(wholes - parts.sum(axis=1), 0)])


def _residuals(hindsight: Hindsight, columns: sp.csr_matrix) -> tuple[np.ndarray, ...]:
    """From the sample: (T, J) squared residuals and what a binomial would give, both counted in sources of the
    period's usual length; and (T,) its words and its effective sources."""
    sample, count = hindsight.sample, len(hindsight.periods)
    units = sample.units
    by_unit = summing(units, int(units.max(initial=-1)) + 1, sample.lengths.astype(float))
    lengths, words = by_unit @ np.ones(len(sample)), by_unit @ hindsight.proportions @ columns / UNIT
    rest = lengths - np.asarray(words.sum(axis=1)).ravel()
    words = sp.hstack([words.tocsr(), sp.csr_matrix(rest[:, None])], format="csr")
    period = np.zeros(len(lengths), np.int64)
    period[units] = sample.periods
    by_period = summing(period, count)
    seen, squares = by_period @ lengths, np.maximum(by_period @ lengths**2, 1)
    shares = (by_period @ words).toarray() / np.maximum(seen, 1)[:, None]
    crossed, own = (summing(period, count, lengths) @ words).toarray(), (by_period @ words.power(2)).toarray()
    residuals = np.maximum(own - 2 * shares * crossed + shares**2 * squares[:, None], 0)
    effective = seen**2 / squares
    # One degree of freedom went into the period's own share.
    binomial = shares * (1 - shares) * np.maximum(effective - 1, 0)[:, None]
    return residuals * (effective / squares)[:, None], binomial, seen, effective
