"""Link local topics into trajectories under the default preset, one period at a time."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.gains import CosineGains
from sddm_spark.linking.matching import Matching
from sddm_spark.linking.seeds import Link, Seeds
from sddm_spark.numerics.geometry import entry_rows, heaviest, row_of, sparse_rows, stricter, widened, word_weights
from sddm_spark.numerics.top_words import distinctive

THRESHOLD = 0.3  # the cosine above which a local topic may join a topic
DECAY = 0.7  # of a topic's direction, in each period in which it is matched
REFERENCE_DECAY = 0.9
DIRECTION_WORDS = 200
SAME = 0.6  # the cosine above which two local topics of a partition are one
DISTINCT = 0.5  # a topic is not confirmed while it is this near a confirmed one
BONUS = 0.1  # added to the gain of joining a confirmed topic
MATCHES_TO_CONFIRM = 3
SHARE_TO_CONFIRM = 0.012  # of a period's documents, which those matches must hold
DOCUMENTS_TO_CONFIRM = 40  # enough without recurring
PATIENCE = 5  # idle periods after which an unconfirmed topic is forgotten
MEMORY = 5  # idle periods for which a confirmed topic is still offered to the documents
SWEEPS = 1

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
        reference = self.reference
        weights = word_weights(reference)
        distinct = [
            _merged(partition, reference, weights, stricter(SAME, self.granularity))
            for partition in partitions.values()
        ]
        local = [directions for _, directions in distinct]
        anchors = widened(self.directions, len(reference))
        gains = CosineGains(
            stricter(THRESHOLD, min(self.granularity, self.granularity**0.25)), BONUS * self.records["confirmed"]
        )
        assigned, total = Matching(anchors, local, gains).solve(SWEEPS, rng).result()

        topic = np.concatenate(assigned)
        documents = np.concatenate([partition.documents for partition, _ in distinct])
        membership = sp.csr_matrix(
            (np.ones(len(topic), np.float32), (topic, np.arange(len(topic)))), (total, len(topic))
        )
        stacked = sp.vstack(local, format="csr")
        size = sum(partition.size for partition in partitions.values())
        self._absorb(
            anchors, membership @ stacked, np.bincount(topic, minlength=total), np.bincount(topic, documents, total)
        )
        directions = _unit(self.directions)
        self._confirm(size, directions)
        similarity = np.asarray(stacked.multiply(directions[topic]).sum(axis=1)).ravel()

        links, end = {}, 0
        for group, (partition, _), rows in zip(partitions, distinct, assigned, strict=True):
            start, end = end, end + len(rows)
            top_words = distinctive(partition.topics, reference)
            links[group] = Link(self.records["id"][rows], similarity[start:end], partition.documents, top_words)
        tokens = np.concatenate([partition.documents * partition.length for partition, _ in distinct])
        counts = membership.multiply(tokens).tocsr() @ sp.vstack([partition.topics for partition, _ in distinct])
        idle, confirmed = self.records["idle"], self.records["confirmed"]
        offered = (idle == 0) | (confirmed & (idle <= MEMORY))
        trusted = confirmed[offered] | ~confirmed[offered].any()
        seeds = Seeds(self.records["id"][offered], counts[offered].astype(np.float32), trusted, size)

        kept = confirmed | (idle < PATIENCE)
        self.directions, self.records = self.directions[kept], self.records[kept]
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
        shape = len(self.records), len(self.word_sums)
        self.directions = sp.csr_matrix((saved["values"], saved["words"], saved["offsets"]), shape)

    def _move_reference(self, partitions: list[LocalTopics]) -> None:
        sums = REFERENCE_DECAY * np.pad(self.word_sums, (0, partitions[0].mean.shape[1] - len(self.word_sums)))
        for partition in partitions:
            sums[partition.mean.indices] += partition.size * partition.mean.data
        self.word_sums = np.where(sums > 1e-12, sums, 0).astype(np.float32)

    def _absorb(
        self, anchors: sp.csr_matrix, present: sp.csr_matrix, matches: np.ndarray, documents: np.ndarray
    ) -> None:
        """Add a period's (L, V) summed directions."""
        new = np.zeros(len(matches) - len(self.records), _RECORD)
        new["id"] = self.born + np.arange(len(new))
        self.born += len(new)
        self.records = records = np.concatenate([self.records, new])
        records["matches"] += matches
        records["documents"] += documents.astype(int)
        records["idle"] = np.where(matches > 0, 0, records["idle"] + 1)

        past = sp.vstack([anchors, sp.csr_matrix((len(new), anchors.shape[1]), dtype=np.float32)], format="csr")
        sums = sp.diags(np.where(matches > 0, DECAY, 1).astype(np.float32)) @ past + present
        self.directions = heaviest(sums, DIRECTION_WORDS).astype(np.float32, copy=False)

    def _confirm(self, size: int, directions: sp.csr_matrix) -> None:
        """Confirm the topics that have recurred or are large, unless they repeat a confirmed one."""
        records = self.records
        evidence = records["documents"] * self.granularity
        recurred = (records["matches"] >= MATCHES_TO_CONFIRM) & (evidence >= SHARE_TO_CONFIRM * size)
        earned = recurred | (evidence >= DOCUMENTS_TO_CONFIRM)
        candidates = np.flatnonzero(earned & ~records["confirmed"] & (records["idle"] == 0))
        candidates = candidates[np.argsort(-records["documents"][candidates], kind="stable")]
        for row, cosines in zip(candidates, (directions @ directions[candidates].T).toarray().T, strict=True):
            records["confirmed"][row] = not (cosines[records["confirmed"]] > stricter(DISTINCT, self.granularity)).any()


def _merged(
    partition: LocalTopics, reference: np.ndarray, weights: np.ndarray, limit: float
) -> tuple[LocalTopics, sp.csr_matrix]:
    """The partition's topics, with those that point the same way joined, and their (K, V) unit directions.

    CoSAC looks from the partition's own centre, from where a single theme's variations point in all directions.
    """
    if _is_the_reference(partition, reference, weights):
        return partition, _directions(partition.topics, np.zeros_like(reference), weights)
    directions = _directions(partition.topics, reference, weights)
    same = np.tril((directions @ directions.T).toarray() > limit, -1)
    if not same.any():
        return partition, directions
    target = np.arange(len(same))
    for later in np.flatnonzero(same.any(axis=1)):
        target[later] = target[same[later].argmax()]
    target = np.unique(target, return_inverse=True)[1]
    documents = np.bincount(target, partition.documents).astype(int)
    mixing = sp.csr_matrix((partition.documents / documents[target], (target, np.arange(len(target)))))
    topics = (mixing @ partition.topics).astype(np.float32).sorted_indices()
    merged = LocalTopics(topics, documents, partition.mean, partition.size, partition.length)
    return merged, _directions(topics, reference, weights)


def _is_the_reference(partition: LocalTopics, reference: np.ndarray, weights: np.ndarray) -> bool:
    """Whether its only topic is the collection's only theme, whose excess over the reference would be noise."""
    if partition.topics.shape[0] > 1:
        return False
    words, p = row_of(partition.topics, 0)
    excess, scale = p - reference[words], weights[words] ** 2
    noise = p @ scale / (partition.documents[0] * partition.length)
    return bool(excess**2 @ scale < 2 * noise + 0.1)


def _directions(topics: sp.csr_matrix, reference: np.ndarray, weights: np.ndarray) -> sp.csr_matrix:
    """Each topic's weighted excess over the reference, as a sparse unit vector."""
    excess = (topics.data - 0.9 * reference[topics.indices]) * weights[topics.indices]
    matrix = sp.csr_matrix((excess.astype(np.float32), topics.indices, topics.indptr), topics.shape)
    return _unit(heaviest(matrix, DIRECTION_WORDS))


def _unit(matrix: sp.csr_matrix) -> sp.csr_matrix:
    rows = entry_rows(matrix)
    norms = np.sqrt(np.bincount(rows, matrix.data**2, matrix.shape[0])).astype(np.float32)
    return sp.csr_matrix((matrix.data / norms[rows], matrix.indices, matrix.indptr), matrix.shape)
