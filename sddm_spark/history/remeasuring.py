"""Carry the periods' totals over to topics that have changed."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT, added, corrected, measure, totals_of
from sddm_spark.history.yardstick import assigner_of
from sddm_spark.numerics.grouping import places, summing


def measured(old: Hindsight | None, state: Hindsight, is_stored: np.ndarray, threads: int) -> Hindsight:
    """`state` with its whole sample measured. The (M,) mask marks the documents of `old`, which keep their order."""
    sample = state.sample
    proportions = measure(assigner_of(state), sample.documents, threads)
    variance = np.zeros((len(state.periods), proportions.shape[1]))
    if old is None:
        return replace(
            state, proportions=proportions, totals=totals_of(sample, proportions), imputation_variance=variance
        )
    old = with_columns(old, {}, state.topic_ids)
    change = (proportions[is_stored] - old.proportions).tocsr()
    kept = corrected(old.totals, old.sample, change) if change.nnz else old.totals
    variance[places(old.periods, state.periods)] = old.imputation_variance + _imputation_variance(old.sample, change)
    totals = added([kept, totals_of(sample[~is_stored], proportions[~is_stored])])
    return replace(state, proportions=proportions, totals=totals, imputation_variance=variance)


def with_columns(old: Hindsight, renumbered: Mapping[int, int], topic_ids: np.ndarray) -> Hindsight:
    """With the measurements laid out for these topics, some of which the old ones have been renumbered as."""
    targets = [renumbered.get(topic, topic) for topic in old.topic_ids.tolist()]
    columns = summing(places(targets, topic_ids.tolist()), len(topic_ids)).T.tocsr()
    return replace(
        old,
        proportions=(old.proportions @ columns).astype(np.int32),
        totals=old.totals.regrouped(columns),
        imputation_variance=old.imputation_variance @ columns,
    )


def with_founding_variance(state: Hindsight, known: np.ndarray, founding: Collection[str]) -> Hindsight:
    """With the sampling variance counted twice, in the `founding` periods, for the topics whose ids are not `known`.

    An update chose such a topic's words to fit those periods' documents, so it seems larger there than it would in
    others of the same kind. Else every topic that is found would seem to have risen just then.
    """
    sample, is_new = state.sample, np.isin(state.topic_ids, np.setdiff1d(state.topics.ids, known))
    if not is_new.any():
        return state
    rates = np.array([rate * (period in founding) for period, rate in sample.rates.items()])
    of_founders = _squares_by_source(sample, state.proportions[:, is_new]) * rates[:, None] ** 2
    variance = state.imputation_variance.copy()
    variance[:, is_new] += of_founders
    return replace(state, imputation_variance=variance)


def _imputation_variance(sample: Sample, change: sp.csr_matrix) -> np.ndarray:
    """(T, K) the variance of taking the sample's change for that of its whole period."""
    rates = np.array(list(sample.rates.values()))
    if (rates == 1).all() or not change.nnz:
        return np.zeros((len(rates), change.shape[1]))
    return _squares_by_source(sample, change) * (1 - rates)[:, None]


def _squares_by_source(sample: Sample, proportions: sp.csr_matrix) -> np.ndarray:
    """(T, K) the sum over each period's sources of the square of what they add to its shares in the sample."""
    units, lengths, count = sample.units, sample.lengths, len(sample.rates)
    by_unit = summing(units, int(units[-1]) + 1, lengths / UNIT) @ proportions
    period = sample.periods[np.unique(units, return_index=True)[1]]
    seen = np.maximum(np.bincount(sample.periods, lengths, count), 1)
    return (summing(period, count) @ by_unit.power(2)).toarray() / seen[:, None] ** 2
