"""The documents that share a bursting word. An incident may be too small for a cone, or hide in a large topic."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.grouping import summing
from sddm_spark.statistics.change_points import BASELINE
from sddm_spark.statistics.word_bursts import burst_p_values
from sddm_spark.topic_model.parameters import LEAST_SOURCES
from sddm_spark.topic_model.topics import Documents, Update

FALSE_SEEDS = 0.05  # the chance that an update proposes any by luck. A seed must still earn its place
MOST_BURSTS = 20
MOST_COMPARED = 400_000  # word counts of older documents, which bounds the time


class Burst(NamedTuple):
    """The rows that have a word, and its p-value with Bonferroni's correction for all the words."""

    rows: np.ndarray
    p_value: float


def find_bursts(documents: Documents, new: np.ndarray, old: np.ndarray, level: float) -> list[Burst]:
    """Among the `new` rows against the latest `old` ones: the surest first, less those that a surer one covers."""
    assert documents.periods is not None
    old = old[documents.periods[old] > documents.periods[old].max(initial=0) - BASELINE]
    entries = np.diff(documents.counts.indptr)
    step = entries[old].sum() // max(MOST_COMPARED, 4 * entries[new].sum()) + 1
    # Whole sources are left out. One with only some of its passages would have fewer words than a new one.
    old = old[(documents.sources[old] % step + documents.periods[old]) % step == 0]
    if not (len(old) and len(new)):
        return []
    now, size = _sources_by_word(documents, new, np.zeros(len(new), int))
    words = np.flatnonzero((having := now.toarray()[0]) >= LEAST_SOURCES)
    earlier, sizes = _sources_by_word(documents, old, np.unique(documents.periods[old], return_inverse=True)[1])
    p_values = burst_p_values(having[words], size[0], earlier[:, words].toarray(), sizes) * len(words)

    present, is_taken, bursts = documents.counts[new].tocsc(), np.zeros(len(new), bool), list[Burst]()
    for place in np.argsort(p_values, kind="stable")[: np.count_nonzero(p_values <= level)]:
        rows = present[:, words[place]].indices
        if is_taken[rows].mean() < 0.5:
            is_taken[rows] = True
            bursts.append(Burst(new[rows], float(p_values[place])))
        if len(bursts) == MOST_BURSTS:
            break
    return bursts


def burst_seeds(update: Update) -> sp.csr_matrix:
    """(J, V) the sum of each burst's documents."""
    counts, bursts = update.documents.counts, find_bursts(update.documents, update.new, update.old, FALSE_SEEDS)
    return sp.vstack([counts[:0], *(sp.csr_matrix(counts[each.rows].sum(axis=0)) for each in bursts)], format="csr")


def _sources_by_word(documents: Documents, rows: np.ndarray, periods: np.ndarray) -> tuple[sp.csr_matrix, np.ndarray]:
    """(T, V) how many of these rows' sources have each word in each of their `periods`, and (T,) how many there are."""
    count, sources = int(periods.max()) + 1, np.unique(documents.sources[rows], return_inverse=True)[1]
    units, unit = np.unique(sources * count + periods, return_inverse=True)
    present = (summing(unit, len(units)) @ documents.counts[rows]).sign()
    return (summing(units % count, count) @ present).tocsr(), np.bincount(units % count)
