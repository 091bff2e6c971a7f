"""Shares by period, and how sure they are. A source's passages, and its copies in several groups, count as one."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT, totals_of
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.statistics import intervals
from sddm_spark.statistics.overdispersion import overdispersion


@dataclass(frozen=True)
class Shares:
    """J series over T periods. The last series is what the others leave unexplained.

    Attributes:
        shares, documents: (T, J)
        sizes, lengths: (T,) all the documents, and their words.
        sources: (T,) the effective number of sources.
        dispersion: (T, J) each period's own, drawn toward the series' `usual`, which is (J,).
        excess: (J,) the overdispersion: how much more each series varies between periods than its sources explain.
    """

    shares: np.ndarray
    documents: np.ndarray
    sizes: np.ndarray
    lengths: np.ndarray
    sources: np.ndarray
    dispersion: np.ndarray
    usual: np.ndarray
    excess: np.ndarray

    def mean(self, series: int, periods: slice | np.ndarray) -> float:
        return float(np.average(self.shares[periods, series], weights=self.sources[periods]))

    def beside(self, other: "Shares", chosen: np.ndarray) -> "Shares":
        """These series but the last, and then the `chosen` ones of the other."""
        names = "shares", "documents", "dispersion", "usual", "excess"
        pairs = {name: (getattr(self, name)[..., :-1], getattr(other, name)[..., chosen]) for name in names}
        return replace(self, **{name: np.concatenate(pair, axis=-1) for name, pair in pairs.items()})

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return intervals.wilson(self.shares, self.sources[:, None] / self.dispersion / self.excess)


def shares_of(hindsight: Hindsight, columns: sp.csr_matrix) -> Shares:
    """The series that the (K, J - 1) ones of `columns` add up from the measured topics."""
    totals, count = hindsight.totals, len(hindsight.periods)
    by_period = summing(places([period for period, _ in totals.cells], hindsight.periods), count)
    sizes, lengths = by_period @ totals.sizes, by_period @ totals.lengths
    shares = _with_rest((by_period @ totals.words @ columns).toarray() / UNIT, lengths) / lengths[:, None]
    documents = _with_rest((by_period @ totals.documents @ columns).toarray() / UNIT, sizes)

    words, source_lengths, periods = _by_source(hindsight, columns)
    sampled = _doubted(intervals.dispersion(words, source_lengths, periods, shares), words, lengths)
    sources = np.where(sampled.words > 0, sampled.sources * lengths / np.maximum(sampled.words, 1), 1)
    imputed = hindsight.imputation_variance @ columns
    binomial_variance = np.maximum(shares * (1 - shares), 0.01 / sources[:, None]) / sources[:, None]
    dispersion = sampled.own + np.column_stack([imputed, imputed.sum(axis=1)]) / binomial_variance
    # A topic that the sample lacks in a period might still be among the other documents.
    is_imputed = hindsight.imputation_variance.any(axis=1) & (sampled.words < lengths)
    is_unseen = is_imputed[:, None] & (shares * sampled.sources[:, None] < sampled.usual)
    of_sample_alone = sampled.usual * (sources / np.maximum(sampled.sources, 1))[:, None]
    dispersion = np.where(is_unseen, np.maximum(dispersion, of_sample_alone), dispersion)
    excess = overdispersion(shares, sources[:, None] / sampled.usual)
    return Shares(shares, documents, sizes, lengths, sources, dispersion, sampled.usual, excess)


def cell_sources(hindsight: Hindsight, whole: Shares) -> np.ndarray:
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


def _doubted(sampled: intervals.Dispersion, words: sp.csr_matrix, lengths: np.ndarray) -> intervals.Dispersion:
    """Drawn toward one, the largest dispersion, for the series that a partial sample has seen little of.

    The sample may have only stray words of a small topic, which vary far less than its whole documents do.
    `words` is (S, J) by source, and `lengths` is (T,) of all the documents.
    """
    unseen = intervals.PRIOR_SOURCES * (1 - sampled.words.sum() / lengths.sum())
    if unseen <= 0:
        return sampled
    seen = np.asarray(words.sum(axis=0)).ravel() * sampled.sources.sum() / max(sampled.words.sum(), 1)
    doubt = unseen / (unseen + seen)
    own, usual = (each + doubt * np.maximum(1 - each, 0) for each in (sampled.own, sampled.usual))
    return sampled._replace(own=own, usual=usual)


def _with_rest(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.column_stack([parts, np.maximum(wholes - parts.sum(axis=1), 0)])


def _by_source(hindsight: Hindsight, columns: sp.csr_matrix) -> tuple[sp.csr_matrix, np.ndarray, np.ndarray]:
    """For each of the sample's S sources in a period: its (S, J) words in each series, its length and its period."""
    sample, units = hindsight.sample, hindsight.sample.units
    by_unit = summing(units, int(units.max(initial=-1)) + 1, sample.lengths.astype(float))
    lengths, words = by_unit @ np.ones(len(sample)), by_unit @ hindsight.proportions @ columns / UNIT
    rest = lengths - np.asarray(words.sum(axis=1)).ravel()
    periods = np.zeros(len(lengths), np.int64)
    periods[units] = sample.periods
    return sp.hstack([words.tocsr(), sp.csr_matrix(rest[:, None])], format="csr"), lengths, periods
