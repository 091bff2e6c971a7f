"""Measure the subjects that are smaller than what chance gives to any topic.

A topic gets a few hundredths of each document that happens to have one of its words. That comes to about 0.06% of a
collection, and would bury a subject of sixty documents among millions. So a topic that the search found tiny counts
only in the documents that are largely about it, until it has grown. Its id says which it is.
"""

import numpy as np
import scipy.sparse as sp

from sddm_spark.tables import RESERVED
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import Assigner, Documents

TINY = 0.002  # of all topics' words
LEAST_PART = 0.2  # of a document
TINY_IDS = range(1_000_000, RESERVED.stop)


def is_tiny(counts: sp.csr_matrix) -> np.ndarray:
    """(K,) for (K, V) topics."""
    sizes = masses(counts)
    return sizes < TINY * sizes.sum()


def with_tiny_topics(model: Assigner) -> Assigner:
    has_the_id = (model.topic_ids >= TINY_IDS.start) & (model.topic_ids < TINY_IDS.stop)
    return _Sparing(model, has_the_id & is_tiny(model.counts)) if has_the_id.any() else model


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
