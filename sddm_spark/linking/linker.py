"""Link local topics into trajectories under the default preset, one period at a time."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.directions import WORDS, distinct_topics, unit_rows
from sddm_spark.linking.gains import CosineGains
from sddm_spark.linking.matching import Matching
from sddm_spark.linking.seeds import Link, Seeds
from sddm_spark.numerics.geometry import heaviest, sparse_rows, stricter, widened, word_weights
from sddm_spark.numerics.top_words import distinctive
from sddm_spark.tables import RESERVED

THRESHOLD = 0.3  # the cosine above which a local topic may join a topic
SAME = 0.6  # the cosine above which two local topics of a partition are one
DISTINCT = 0.5  # a topic is not confirmed while it is this near a confirmed one
DECAY = 0.7  # of a topic's direction, in each period in which it is matched
REFERENCE_DECAY = 0.9
BONUS = 0.1  # added to the gain of joining a confirmed topic
MATCHES_TO_CONFIRM = 3
SHARE_TO_CONFIRM = 0.012  # of a period's documents, which those matches must hold
DOCUMENTS_TO_CONFIRM = 40  # enough without recurring
PATIENCE = 5  # idle periods after which an unconfirmed topic is forgotten, and a confirmed one no longer offered

_RECORD = np.dtype([("id", "i4"), ("matches", "i4"), ("documents", "i8"), ("idle", "i4"), ("confirmed", "?")])


@dataclass
class Linker:
    """
    Attributes:
        directions: (L, V) for each topic that can still be matched, the decayed sum of its local topics' directions.
        records: (L,) its id, its matches and their documents, the periods since the last, and whether it is confirmed.
        word_sums: (V,) the decayed sum of the documents, each divided by its length.
        born: how many ids have been given.
    """

    granularity: float = 1.0
    directions: sp.csr_matrix = field(default_factory=lambda: sparse_rows([], 0))
    records: np.ndarray = field(default_factory=lambda: np.zeros(0, _RECORD))
    word_sums: np.ndarray = field(default_factory=lambda: np.zeros(0, np.float32))
    born: int = 0

    def link(self, partitions: dict[str, LocalTopics], rng: np.random.Generator) -> tuple[dict[str, Link], Seeds]:
        """Take in one period. The seeds are the topics matched now, and the confirmed ones matched lately."""
        self._move_reference(list(partitions.values()))
        distinct, local_directions = self._distinct(list(partitions.values()))
        assigned, total = Matching(self._anchors(), local_directions, self._gains()).solve(1, rng).result()

        topics, local = np.concatenate(assigned), sp.vstack(local_directions, format="csr")
        ones, size = np.ones(len(topics), np.float32), sum(partition.size for partition in distinct)
        membership = sp.csr_matrix((ones, (topics, np.arange(len(topics)))), (total, len(topics)))
        self._count_matches(topics, np.concatenate([partition.documents for partition in distinct]), total)
        self._move_topics(membership, distinct, local)
        directions = self._unit_directions()
        self._confirm(size, directions)

        similarities = np.asarray(local.multiply(directions[topics]).sum(axis=1)).ravel()
        by_group = np.split(similarities, np.cumsum([len(rows) for rows in assigned])[:-1])
        links, reference = {}, self.reference
        for group, partition, rows, similarity in zip(partitions, distinct, assigned, by_group, strict=True):
            top_words = distinctive(partition.topics, reference)
            links[group] = Link(self.records["id"][rows], similarity, partition.documents, top_words)
        seeds = self._seeds(membership, distinct, size)
        self._keep(self.records["confirmed"] | (self.records["idle"] < PATIENCE))
        return links, seeds

    @property
    def reference(self) -> np.ndarray:
        """(V,) recent word frequencies."""
        return self.word_sums / self.word_sums.sum(dtype=np.float64)

    def confirmed(self) -> np.ndarray:
        """Ids of the topics to trust. While a stream is too short to confirm any, all of them."""
        confirmed = self.records["confirmed"]
        return self.records["id"][confirmed] if confirmed.any() else self.records["id"]

    def saved(self) -> dict[str, np.ndarray]:
        """A copy of all that it remembers, as plain arrays."""
        matrix = self.directions
        parts = {"values": matrix.data, "words": matrix.indices.astype("i4"), "offsets": matrix.indptr.astype("i4")}
        parts |= {"records": self.records, "word_sums": self.word_sums, "born": self.born}
        return {name: np.array(part) for name, part in parts.items()}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        """Go on from what `saved` gave."""
        self.records, self.word_sums, self.born = saved["records"], saved["word_sums"], int(saved["born"])
        shape = len(saved["offsets"]) - 1, len(self.word_sums)
        self.directions = sp.csr_matrix((saved["values"], saved["words"], saved["offsets"]), shape)

    def _gains(self) -> CosineGains:
        # A finer granularity raises the threshold only a little, as a high one breaks trajectories.
        granularity = min(self.granularity, self.granularity**0.25)
        return CosineGains(stricter(self._threshold(), granularity), BONUS * self.records["confirmed"])

    def _count_matches(self, topics: np.ndarray, documents: np.ndarray, total: int) -> None:
        """Record the topics that the local ones joined or founded, which brings their number to `total`."""
        new = np.zeros(total - len(self.records), _RECORD)
        numbers = self.born + np.arange(len(new))
        new["id"] = np.where(numbers < RESERVED.start, numbers, numbers + len(RESERVED))
        self.born += len(new)
        self.records = records = np.concatenate([self.records, new])
        matches = np.bincount(topics, minlength=total)
        records["matches"] += matches
        records["documents"] += np.bincount(topics, documents, total).astype(int)
        records["idle"] = np.where(matches > 0, 0, records["idle"] + 1)

    def _confirm(self, size: int, directions: sp.csr_matrix | np.ndarray) -> None:
        """Confirm the topics that have recurred or are large, unless they repeat a confirmed one."""
        records, limit = self.records, stricter(self._distinct_below(), self.granularity)
        evidence = records["documents"] * self.granularity
        recurred = (records["matches"] >= MATCHES_TO_CONFIRM) & (evidence >= SHARE_TO_CONFIRM * size)
        earned = recurred | (evidence >= DOCUMENTS_TO_CONFIRM)
        candidates = np.flatnonzero(earned & ~records["confirmed"] & (records["idle"] == 0))
        candidates = candidates[np.argsort(-records["documents"][candidates], kind="stable")]
        products = directions @ directions[candidates].T
        for row, cosines in zip(candidates, (products.toarray() if sp.issparse(products) else products).T, strict=True):
            records["confirmed"][row] = not (cosines[records["confirmed"]] > limit).any()

    def _seeds(self, membership: sp.csr_matrix, partitions: list[LocalTopics], size: int) -> Seeds:
        words = np.concatenate([partition.documents * partition.length for partition in partitions])
        counts = membership.multiply(words).tocsr() @ sp.vstack([partition.topics for partition in partitions])
        idle, confirmed = self.records["idle"], self.records["confirmed"]
        offered = (idle == 0) | (confirmed & (idle <= PATIENCE))
        trusted = confirmed[offered] | ~confirmed[offered].any()
        return Seeds(self.records["id"][offered], counts[offered].astype(np.float32), trusted, size)

    @property
    def _decays(self) -> np.ndarray:
        return np.where(self.records["idle"] == 0, DECAY, 1).astype(np.float32)

    # The geometry, which VectorLinker replaces.

    def _threshold(self) -> float:
        return THRESHOLD

    def _distinct_below(self) -> float:
        return DISTINCT

    def _move_reference(self, partitions: list[LocalTopics]) -> None:
        sums = REFERENCE_DECAY * np.pad(self.word_sums, (0, partitions[0].mean.shape[1] - len(self.word_sums)))
        for partition in partitions:
            sums[partition.mean.indices] += partition.size * partition.mean.data
        self.word_sums = np.where(sums > 1e-12, sums, 0).astype(np.float32)

    def _distinct(self, partitions: list[LocalTopics]) -> tuple[list[LocalTopics], list[sp.csr_matrix]]:
        """Each partition with its repeated topics joined, and their unit directions."""
        reference, same = self.reference, stricter(SAME, self.granularity)
        weights = word_weights(reference)
        pairs = [distinct_topics(partition, reference, weights, same) for partition in partitions]
        return [partition for partition, _ in pairs], [directions for _, directions in pairs]

    def _anchors(self) -> sp.csr_matrix:
        return widened(self.directions, len(self.word_sums))

    def _move_topics(self, membership: sp.csr_matrix, partitions: list[LocalTopics], local: sp.csr_matrix) -> None:
        """Add the local topics to the topics that (L, K) `membership` gives them to."""
        founded = sp.csr_matrix((len(self.records) - self.directions.shape[0], local.shape[1]), dtype=np.float32)
        past = sp.diags(self._decays) @ sp.vstack([self._anchors(), founded], format="csr")
        self.directions = heaviest(past + membership @ local, WORDS).astype(np.float32, copy=False)

    def _unit_directions(self) -> sp.csr_matrix | np.ndarray:
        return unit_rows(self.directions)

    def _keep(self, kept: np.ndarray) -> None:
        self.directions, self.records = self.directions[kept], self.records[kept]
