"""Propose topics from the words that burst in an update's documents. An incident may be too small for a cone."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.grouping import summing
from sddm_spark.statistics.change_points import BASELINE
from sddm_spark.statistics.word_bursts import burst_p_values
from sddm_spark.topic_model.parameters import LEAST_SOURCES
from sddm_spark.topic_model.topics import Update

FALSE_SEEDS = 0.05  # the chance that an update proposes any by luck. A seed must still earn its place
MOST_SEEDS = 20


def burst_seeds(update: Update) -> sp.csr_matrix:
    """(J, V) for each bursting word, the sum of the new documents that have it, unless a surer one has most of them."""
    documents, seeds = update.documents, []
    assert documents.periods is not None
    periods = documents.periods[update.old]
    old = update.old[periods > periods.max(initial=0) - BASELINE]
    counts = documents.counts[update.new]
    present, sources = counts.sign().tocsc(), documents.sources[update.new]
    words = np.flatnonzero(np.diff(present.indptr) >= LEAST_SOURCES)
    if len(old) and len(words):
        _, period, sizes = np.unique(documents.periods[old], return_inverse=True, return_counts=True)
        earlier = (summing(period, len(sizes)) @ documents.counts[old].sign())[:, words].toarray()
        p_values = burst_p_values(np.diff(present.indptr)[words], len(sources), earlier, sizes) * len(words)
        is_taken = np.zeros(len(sources), bool)
        for word in words[np.argsort(p_values, kind="stable")[: np.count_nonzero(p_values < FALSE_SEEDS)]]:
            rows = present.indices[present.indptr[word] : present.indptr[word + 1]]
            if is_taken[rows].mean() < 0.5 and len(np.unique(sources[rows])) >= LEAST_SOURCES:
                is_taken[rows] = True
                seeds.append(sp.csr_matrix(counts[rows].sum(axis=0)))
            if len(seeds) == MOST_SEEDS:
                break
    return sp.vstack([counts[:0], *seeds], format="csr")
