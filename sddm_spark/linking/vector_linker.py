"""Link local topics into trajectories among embeddings."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.directions import joined
from sddm_spark.linking.linker import REFERENCE_DECAY, Linker
from sddm_spark.numerics.geometry import stricter, unit

THRESHOLD = 0.6  # the cosine above which a local topic may join a topic
SAME = 0.8  # the cosine above which two local topics of a partition, or two topics to confirm, are one
HEIGHT = 0.25  # of the documents' spread, from which the topics are seen


@dataclass
class VectorLinker(Linker):
    """As in the paper, topics are kept as points, and seen afresh from the reference in each period.

    Attributes:
        means: (L, D) for each topic that can still be matched, the decayed mean of its local topics' embeddings.
        weights: (L,) the decayed number of those local topics.
        vector_sums: (D + 1,) the decayed sum of all documents' embeddings, and their number.
    """

    means: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), np.float16))
    weights: np.ndarray = field(default_factory=lambda: np.zeros(0, np.float32))
    vector_sums: np.ndarray = field(default_factory=lambda: np.zeros(1))

    def saved(self) -> dict[str, np.ndarray]:
        return super().saved() | {name: getattr(self, name).copy() for name in ("means", "weights", "vector_sums")}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        super().restore(saved)
        self.means, self.weights, self.vector_sums = saved["means"], saved["weights"], saved["vector_sums"]

    def _threshold(self) -> float:
        return THRESHOLD

    def _distinct_below(self) -> float:
        return SAME

    def _move_reference(self, partitions: list[LocalTopics]) -> None:
        super()._move_reference(partitions)
        present = sum(each.size * np.append(np.asarray(each.centre, np.float64), 1) for each in partitions)
        self.vector_sums = REFERENCE_DECAY * self.vector_sums + present
        self.means = self.means.reshape(-1, len(self.vector_sums) - 1)

    def _seen(self, means: np.ndarray | None) -> np.ndarray:
        """(K, D + 1) unit directions from just above the reference, so that a topic which lies on it has one too."""
        assert means is not None
        reference = self.vector_sums[:-1] / self.vector_sums[-1]
        height = HEIGHT * np.sqrt(max(1 - reference @ reference, 1e-4))
        return unit(np.column_stack([means - reference, np.full(len(means), height)])).astype(np.float32)

    def _distinct(self, partitions: list[LocalTopics]) -> tuple[list[LocalTopics], list[sp.csr_matrix]]:
        same, distinct = stricter(SAME, self.granularity), []
        for partition in partitions:
            directions = self._seen(partition.vectors)
            distinct.append(joined(partition, directions @ directions.T > same))
        return distinct, [sp.csr_matrix(self._seen(partition.vectors)) for partition in distinct]

    def _anchors(self) -> sp.csr_matrix:
        return sp.csr_matrix(self.weights[:, None] * self._seen(self.means))

    def _move_topics(self, membership: sp.csr_matrix, partitions: list[LocalTopics], local: sp.csr_matrix) -> None:
        founded = (0, len(self.records) - len(self.weights))
        past = self._decays * np.pad(self.weights, founded)
        present = membership @ np.vstack([np.asarray(partition.vectors) for partition in partitions])
        self.weights = past + np.diff(membership.indptr).astype(np.float32)
        sums = past[:, None] * np.pad(self.means, (founded, (0, 0))) + present
        self.means = (sums / self.weights[:, None]).astype(np.float16)

    def _unit_directions(self) -> np.ndarray:
        return self._seen(self.means)

    def _keep(self, kept: np.ndarray) -> None:
        self.means, self.weights, self.records = self.means[kept], self.weights[kept], self.records[kept]
