"""Learn the yardstick's words from a sample of all periods, without looking at a date.

The forward topics are only where it starts. Twins are joined, themes too thin for any one partition are added, and a
topic stays only if it helps to predict documents that it has not seen.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cosac import SCAN_DOCUMENTS, cosac
from sddm_spark.history import inference
from sddm_spark.history.documents import Documents
from sddm_spark.history.likeness import background_for, likeness, overlap
from sddm_spark.numerics.geometry import stricter

NEW = -1  # the id of a topic that no partition showed
TWINS = 0.5  # the cosine above which two topics are one
HEIR = 0.3  # the same, for a topic that fails and the one that takes its documents
LEAST_GAIN = 100.0  # nats that a topic must add to the prediction of its documents
LEAST_SOURCES = 5
DISTINCTNESS = 2.0
SOURCE_GAIN = 40.0  # the most that one document can give toward that
NEW_PART = 0.001  # of the whole model's gain, which a topic that no partition showed must add as well
SEED_WORDS = 1500.0  # the least weight of a seed, so that smoothing does not drown it
SCANS = 12
ROUNDS = 2
PASSES = 2


@dataclass
class Learning:
    """Topics that are being learned from (M, V) documents in random order.

    Attributes:
        ids: (K,) forward ids, or NEW.
        counts: (K, V) word counts, which hold what `reading` says the documents have added.
        joined: for each topic that became part of another, that one's id.
    """

    documents: Documents
    frequencies: np.ndarray
    ids: np.ndarray
    counts: sp.csr_matrix
    granularity: float = 1.0
    threads: int = 1
    joined: dict[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.reading = inference.blank(self.documents.counts, learning=True)
        self._sources = np.unique(self.documents.sources, return_inverse=True)[1]
        self.background = background_for(self.counts, self.frequencies)

    def run(self) -> "Learning":
        self.counts = _weighty(self.counts)
        self.join_twins()
        self.read(1)
        for _ in range(ROUNDS):
            self.add(self.thin_themes())
            self.read(PASSES + 1)
            self.join_twins()
            self.drop_weak()
            self.read(1)
        while self.join_twins() + self.drop_weak() > len(self.ids) // 25:
            self.read(1)
        self.read(1, judge=False)
        return self

    def read(self, passes: int, judge: bool = True) -> None:
        for number in range(passes):
            topics = inference.lookup(self.counts, self.background)
            inference.read(self.documents.counts, topics, self.reading, judge and number == passes - 1, self.threads)
            self.counts = inference.learned_counts(self.documents.counts, self.reading, len(self.ids))
            self.background = background_for(self.counts, self.frequencies)

    def thin_themes(self) -> sp.csr_matrix:
        """Seeds from cones among the documents that are worst explained, those of one topic side by side."""
        counts, reading = self.documents.counts, self.reading
        worst = np.argsort(reading.lift / np.diff(counts.indptr), kind="stable")
        worst = worst[: min(SCANS * SCAN_DOCUMENTS, max(len(worst) // 2, SCAN_DOCUMENTS))]
        worst = worst[np.argsort(reading.leading[worst], kind="stable")]
        found = [cosac(counts[np.sort(rows)]) for rows in np.array_split(worst, -(-len(worst) // SCAN_DOCUMENTS))]
        seeds = sp.vstack([sp.diags(each.documents * each.length) @ each.topics for each in found], format="csr")
        return seeds[np.argsort(-_masses(seeds), kind="stable")]

    def add(self, seeds: sp.csr_matrix) -> None:
        """Take in the seeds that repeat neither a topic nor an earlier seed."""
        old = len(self.ids)
        both = sp.vstack([self.counts, _weighty(seeds)], format="csr", dtype=np.float32)
        repeats = np.tril(likeness(both, self.background) > stricter(0.75, self.granularity), -1).any(axis=1)
        added = old + np.flatnonzero(~repeats[old:])[: max(old, 100)]
        self.counts, self.ids = both[np.r_[:old, added]], np.r_[self.ids, np.full(len(added), NEW)]
        self.reading.chosen[self.reading.chosen == old] = len(self.ids)
        self.reading.leading[self.reading.leading == old] = len(self.ids)

    def join_twins(self) -> int:
        """Join pairs of topics that point the same way, the closest first. Returns how many went."""
        cosines = np.tril(likeness(self.counts, self.background), -1)
        target, busy = np.arange(len(self.ids)), np.zeros(len(self.ids), bool)
        later, earlier = np.nonzero(cosines > stricter(TWINS, self.granularity))
        for pair in np.argsort(-cosines[later, earlier], kind="stable"):
            if not busy[later[pair]] and target[earlier[pair]] == earlier[pair]:
                target[later[pair]], busy[later[pair]], busy[earlier[pair]] = earlier[pair], True, True
        return self._renumber(target)

    def drop_weak(self) -> int:
        """Drop the topics that gain too little, or that too few documents tell from another. Returns how many went.

        Each topic's stand-in is spared, as it may be weak only because they share a theme.
        """
        size, reading = len(self.ids), self.reading
        pairs, place = np.unique(self._sources * (size + 1) + reading.leading, return_inverse=True)
        support = np.bincount(pairs % (size + 1), minlength=size + 1)[:size]
        gains = np.bincount(pairs % (size + 1), np.minimum(np.bincount(place, reading.gain), SOURCE_GAIN), size + 1)
        least = np.where(self.ids == NEW, max(LEAST_GAIN, NEW_PART * reading.gain.sum(dtype=np.float64)), LEAST_GAIN)
        overlaps = overlap(self.documents.counts, reading.leading, size)
        overlaps[support[:, None] > support] = 0
        distinctness = support * (1 - np.minimum(overlaps.max(axis=1), 1)) ** 2
        weak = (gains[:size] * self.granularity < least) | (distinctness * self.granularity < DISTINCTNESS)
        weak = np.flatnonzero(weak | (support < LEAST_SOURCES))
        cosines = likeness(self.counts, self.background)
        np.fill_diagonal(cosines, -1)
        target, spared = np.arange(size), np.zeros(size, bool)
        for topic in weak[np.argsort(support[weak], kind="stable")]:
            staying = target == np.arange(size)
            if not spared[topic] and staying.sum() > 1:
                twin = int(np.where(staying, cosines[topic], -1).argmax())
                target[topic] = twin if cosines[topic, twin] > HEIR else size
                spared[twin] |= cosines[topic, twin] > HEIR
        self.debug = support, gains, distinctness
        return self._renumber(target)

    def _renumber(self, target: np.ndarray) -> int:
        """Give each topic's words to its target, which is itself, a topic that stays, or K for none."""
        size = len(self.ids)
        kept = target == np.arange(size)
        for topic in np.flatnonzero(~kept & (target < size) & (self.ids != NEW)):
            own, other = int(self.ids[topic]), int(self.ids[target[topic]])
            if other != NEW:
                self.joined[max(own, other)] = min(own, other)
            self.ids[target[topic]] = own if other == NEW else min(own, other)
        number = np.append(np.cumsum(kept) - 1, kept.sum())[np.append(target, size)]
        gather = sp.csr_matrix((np.ones(size + 1, np.float32), (number, np.arange(size + 1))))
        self.counts, self.ids = gather[:-1, :-1] @ self.counts, self.ids[kept]
        for topics in self.reading.chosen, self.reading.leading, self.reading.heir:
            topics[:] = number[topics]
        return size - len(self.ids)


def _masses(counts: sp.csr_matrix) -> np.ndarray:
    return np.asarray(counts.sum(axis=1, dtype=np.float64)).ravel()


def _weighty(seeds: sp.csr_matrix) -> sp.csr_matrix:
    return (sp.diags(np.maximum(SEED_WORDS / np.maximum(_masses(seeds), 1e-9), 1)) @ seeds).astype(np.float32).tocsr()
