"""Measure the subjects that are smaller than what chance gives to any topic.

A topic gets a few hundredths of each document that happens to have one of its words. That comes to about 0.06% of a
collection, and would bury a subject of sixty documents among millions. So a topic that the search found tiny counts
only in the documents that are largely about it, until it has grown.
"""

from collections.abc import Collection

import numpy as np
import scipy.sparse as sp

from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import Assigner, Documents

TINY = 0.002  # of all topics' words
LEAST_PART = 0.2  # of a document


def is_tiny(counts: sp.csr_matrix) -> np.ndarray:
    """(K,) for (K, V) topics."""
    sizes = masses(counts)
    return sizes < TINY * sizes.sum()


def with_tiny_topics(model: Assigner, found_tiny: Collection[int]) -> Assigner:
    was_tiny = np.isin(model.topic_ids, list(found_tiny))
    return _Sparing(model, was_tiny & is_tiny(model.counts)) if was_tiny.any() else model


class _Sparing:
    """A model in which the small parts of the topics in a (K,) mask are unexplained."""

    def __init__(self, base: Assigner, mask: np.ndarray) -> None:
        self.topic_ids, self.counts, self.vectors = base.topic_ids, base.counts, base.vectors
        self._base, self._mask = base, mask

    def assign(self, documents: Documents) -> sp.csr_matrix:
        parts = self._base.assign(documents)
        parts.data[self._mask[parts.indices] & (parts.data < LEAST_PART)] = 0
        parts.eliminate_zeros()
        return parts
