"""The yardstick of a model with embeddings."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import Sphere
from sddm_spark.history.documents import Documents, Topics

MARGIN = 0.35  # a cone's edge, beyond which it explains nothing, is this far below its members' mean cosine
RISE = 12.0  # inside the edge, the unexplained part falls by this rate for each unit of cosine
SHARPNESS = 60.0  # a topic's part falls by this rate with its cosine's distance from the nearest topic's
REACH = 0.06  # a topic that is farther than this behind the nearest has no part
TRACE = 1e-3  # of a document outside every cone: too little for the history, but it names the nearest topic


class VectorYardstick:
    """Topics as cones. `vectors` holds the mean of each one's documents, as unit vectors from `centre`."""

    def __init__(self, topics: Topics) -> None:
        assert topics.vectors is not None
        self.topic_ids, self.counts, self.centre = topics.ids, topics.counts, topics.centre
        self.vectors: np.ndarray | None = topics.vectors
        self._edges = np.maximum(np.linalg.norm(topics.vectors, axis=1) - MARGIN, 0)

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """(M, K) as `Yardstick.assign`. A document goes to its nearest topic, and is shared if others are as near."""
        if documents.vectors is None or self.vectors is None or not len(documents):
            return sp.csr_matrix((len(documents), len(self.topic_ids)), dtype=np.float32)
        return sp.vstack(Sphere(documents.vectors, self.centre).by_chunk(self.vectors, self._parts), format="csr")

    def _parts(self, _: slice, cosines: np.ndarray) -> sp.csr_matrix:
        nearest = cosines.max(axis=1)
        rows, topics = np.nonzero((cosines >= nearest[:, None] - REACH) & (nearest != 0)[:, None])
        close = cosines[rows, topics].astype(np.float64)
        weights = np.exp(SHARPNESS * (close - nearest[rows]))
        explained = np.maximum(-np.expm1(-RISE * (close - self._edges[topics])), TRACE)
        parts = explained * weights / np.bincount(rows, weights)[rows]
        return sp.csr_matrix((parts.astype(np.float32), (rows, topics)), cosines.shape)
