"""SDM, DM and SDDM as published: the paper's Algorithms 1 to 3, one period at a time."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.errors import UserError
from sddm_spark.linking.gains import PublishedGains
from sddm_spark.linking.matching import LEFT_OUT, Matching
from sddm_spark.linking.seeds import Link, Seeds
from sddm_spark.numerics.geometry import to_simplex, to_sphere
from sddm_spark.numerics.top_words import distinctive
from sddm_spark.tables import RESERVED

# (tau0, tau1, gamma). Plain CoSAC has one partition, so nothing is matched and its values have no effect.
PUBLISHED = {"sdm": (2.0, 1.0, 1.0), "dm": (0.0, 2.0, 1.0), "sddm": (4.0, 2.0, 2.0), "cosac": (0.0, 1.0, 1.0)}


@dataclass
class PublishedLinker:
    """
    Attributes:
        topics: (L, V) on the simplex. They are float32, as in the tables, so that an update continues exactly.
        reference: (V,) the mean of all documents so far.
        groups: (J,) the names of the groups seen, which order the rows of `popularity` and `periods`.
    """

    method: str
    tau0: float
    tau1: float
    gamma: float
    sweeps: int = 10
    cap: int = 10
    saturation: int = 250
    topics: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), np.float32))
    reference: np.ndarray = field(default_factory=lambda: np.zeros(0))
    documents: int = 0
    groups: list[str] = field(default_factory=list)
    popularity: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), int))
    periods: np.ndarray = field(default_factory=lambda: np.zeros(0, int))

    def link(self, partitions: dict[str, LocalTopics], rng: np.random.Generator) -> tuple[dict[str, Link], Seeds]:
        """Take in one period. The seeds are the finished topics that it used."""
        self._move_reference(list(partitions.values()))
        rows = self._enrol(list(partitions))
        local = [to_sphere(partition.topics.toarray(), self.reference) for partition in partitions.values()]
        anchors = self.tau0 * to_sphere(self.topics, self.reference)
        gains = PublishedGains(
            self.method, self.tau1, self.gamma, self.popularity[rows], self.periods[rows], self.cap, self.saturation
        )
        matching = Matching(sp.csr_matrix(anchors), [sp.csr_matrix(self.tau1 * v) for v in local], gains)
        assigned, total = matching.solve(self.sweeps, rng).result()
        if total > RESERVED.start:  # ids are rows of the matrix, and cannot pass over the reserved ones
            raise UserError(f"The paper preset has made over {RESERVED.start:,} topics. Fit without --preset paper.")

        born = ((0, total - len(anchors)), (0, 0))
        sums, self.topics = np.pad(anchors, born), np.pad(self.topics, born)
        self.popularity = np.pad(self.popularity, born[::-1])
        for row, directions, topics in zip(rows, local, assigned, strict=True):
            joined = topics != LEFT_OUT
            sums[topics[joined]] += self.tau1 * directions[joined]
            self.popularity[row, topics[joined]] += 1
        used = np.setdiff1d(np.concatenate(assigned), [LEFT_OUT])
        self.topics[used] = to_simplex(sums[used], self.reference)

        links = {}
        for (group, partition), directions, topics in zip(partitions.items(), local, assigned, strict=True):
            cosines = np.einsum("kv,kv->k", directions, to_sphere(self.topics[topics], self.reference))
            similarity = np.where(topics == LEFT_OUT, np.nan, cosines)
            links[group] = Link(topics, similarity, partition.documents, distinctive(partition.topics, self.reference))
        return links, Seeds(used, sp.csr_matrix(self.topics[used]), np.ones(len(used), bool))

    def confirmed(self) -> np.ndarray:
        """Ids of the topics to trust. The paper keeps them all."""
        return np.arange(len(self.topics))

    def _move_reference(self, partitions: list[LocalTopics]) -> None:
        added = partitions[0].mean.shape[1] - len(self.reference)
        self.topics = np.pad(self.topics, ((0, 0), (0, added)))
        total = self.documents * np.pad(self.reference, (0, added))
        for partition in partitions:
            total[partition.mean.indices] += partition.size * partition.mean.data.astype(np.float64)
            self.documents += partition.size
        self.reference = total / self.documents

    def _enrol(self, groups: list[str]) -> np.ndarray:
        """Count this period for each of these groups, and give their rows."""
        self.groups += [group for group in groups if group not in self.groups]
        added = len(self.groups) - len(self.periods)
        self.popularity = np.pad(self.popularity, ((0, added), (0, 0)))
        self.periods = np.pad(self.periods, (0, added))
        rows = np.array([self.groups.index(group) for group in groups])
        self.periods[rows] += 1
        return rows
