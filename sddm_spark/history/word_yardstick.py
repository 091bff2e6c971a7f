"""The yardstick of a model without embeddings."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from sddm_spark.history import inference
from sddm_spark.history.documents import Documents, Topics


class WordYardstick:
    """Topics as word counts. It is cheap to send to executors, where it lays itself out on first use."""

    def __init__(self, topics: Topics) -> None:
        self.topic_ids, self.counts = topics.ids, topics.counts
        self.vectors: np.ndarray | None = None
        self._background = topics.background

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lookup"}

    @cached_property
    def _lookup(self) -> inference.Lookup:
        return inference.lookup(self.counts, self._background)

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """(M, K) as `Yardstick.assign`."""
        reading = inference.read(documents.counts, self._lookup, inference.blank(documents.counts, learning=False))
        parts = reading.sums / np.maximum(reading.sums.sum(axis=1, keepdims=True), np.float32(1e-9))
        explained = (reading.chosen < len(self.topic_ids)) & (parts > 0)
        offsets = np.r_[0, np.cumsum(explained.sum(axis=1))]
        shape = len(documents), len(self.topic_ids)
        return sp.csr_matrix((parts[explained], reading.chosen[explained].astype(np.int32), offsets), shape)
