"""Carry the sample's proportions and the periods' totals over to a yardstick that has changed."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample, places
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT, added, corrected, measure, summing, totals_of
from sddm_spark.history.yardsticks import yardstick_of


def measured(old: Hindsight | None, state: Hindsight, origin: np.ndarray, again: np.ndarray, threads: int) -> Hindsight:
    """Measure the documents marked `again`, which include all the new ones, and carry the others' proportions over."""
    sample, rows = state.sample, np.flatnonzero(again)
    found = measure(yardstick_of(state), sample.documents if again.all() else sample.documents[rows], threads)
    doubt = np.zeros((len(state.periods), found.shape[1]))
    if old is None:
        return replace(state, proportions=found, totals=totals_of(sample, found), doubt=doubt)
    targets = [state.resolved(topic) for topic in old.topic_ids.tolist()]
    columns = summing(places(targets, state.topic_ids.tolist()), found.shape[1]).T.tocsr()
    is_old = origin < len(old.sample)
    before = summing(np.where(is_old, origin, -1), len(old.sample)).T.tocsr() @ old.proportions @ columns
    change = summing(rows, len(sample)) @ (found - before[rows])
    proportions = (before + change).astype(np.int32)
    kept = old.totals.regrouped(columns)
    old_change = change[is_old][np.argsort(origin[is_old])]
    if old_change.nnz:
        kept = corrected(kept, old.sample, old_change)
    doubt[places(old.periods, state.periods)] = old.doubt @ columns + _doubt(old.sample, old_change)
    totals = added([kept, totals_of(sample[~is_old], proportions[~is_old])])
    return replace(state, proportions=proportions, totals=totals, doubt=doubt)


def _doubt(sample: Sample, change: sp.csr_matrix) -> np.ndarray:
    """(T, K) the variance of taking the sample's change for that of its whole period."""
    rates, units, lengths = np.array(list(sample.rates.values())), sample.units, sample.lengths
    if (rates == 1).all() or not change.nnz:
        return np.zeros((len(rates), change.shape[1]))
    by_unit = summing(units, int(units[-1]) + 1, lengths / UNIT) @ change
    period = sample.periods[np.unique(units, return_index=True)[1]]
    seen = np.maximum(np.bincount(sample.periods, lengths, len(rates)), 1)
    return (summing(period, len(rates)) @ by_unit.power(2)).toarray() * ((1 - rates) / seen**2)[:, None]
