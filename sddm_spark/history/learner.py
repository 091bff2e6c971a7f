"""The yardstick's topics while they are learned, and the ways in which they are added, joined and dropped."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from sddm_spark.history import inference
from sddm_spark.history.cvb0 import SHORT
from sddm_spark.history.documents import NEW, Documents, Options, Topics
from sddm_spark.history.likeness import background_for, likeness, likeness_between, masses, top_words
from sddm_spark.history.support import weak_topics
from sddm_spark.numerics.geometry import entry_rows, stricter

TWINS = 0.6  # the cosine above which two topics are one
SHORT_TWINS = 0.7  # the same among short documents, whose topics take whole documents and so share more words
HEIR = 0.3  # the same, for a topic that fails and the one that takes its documents
SEED_WORDS = 1500.0  # the least weight of a seed, so that smoothing does not drown it
SMALLEST_COUNT = 0.1  # that is stored
REPEAT = 0.75  # the cosine above which a seed repeats a topic


@dataclass
class Learning:
    """K topics that are being learned from M documents.

    Attributes:
        ids: (K,) forward ids, or NEW.
        counts: (K, V) word counts, which hold what `reading` says the documents have added.
        others: what the first topics have from other documents, if anything. The background then stays as given.
        joined: for each topic that became part of another, that one's id.
    """

    documents: Documents
    ids: np.ndarray
    counts: sp.csr_matrix
    frequencies: np.ndarray
    options: Options
    others: sp.csr_matrix | None = None
    joined: dict[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.reading = inference.blank(self.documents.counts, learning=True)
        self.is_short = self.documents.counts.data.sum() <= SHORT / 2 * len(self.documents)
        self._set_counts(self.counts)

    def read(self, passes: int, judge: bool = True) -> None:
        """Learn from the documents. The last pass judges the topics, unless told not to."""
        counts = self.documents.counts
        for left in reversed(range(passes)):
            topics = inference.lookup(self.counts, self.background)
            inference.read(counts, topics, self.reading, judge and not left, self.options.threads)
            learned = inference.learned_counts(counts, self.reading, len(self.ids), self.options.threads)
            if self.others is not None:
                self.others.resize(learned.shape)
                learned += self.others
            self._set_counts(learned)

    def revise(self) -> int:
        """Returns how many topics went."""
        return self.join_twins() + self.drop_weak()

    def result(self) -> tuple[Topics, dict[int, int]]:
        self.counts.data[self.counts.data < SMALLEST_COUNT] = 0
        self.counts.eliminate_zeros()
        return Topics(self.ids.astype(np.int32), self.counts, self.background.astype(np.float32)), self.joined

    def _set_counts(self, counts: sp.csr_matrix) -> None:
        self.counts = counts
        self.background = background_for(counts, self.frequencies) if self.others is None else self.frequencies

    @property
    def _protected(self) -> np.ndarray:
        return np.isin(self.ids, list(self.options.protected))

    def add(self, seeds: sp.csr_matrix) -> None:
        """Take in the seeds that repeat neither a topic nor an earlier seed."""
        old = len(self.ids)
        both = sp.vstack([self.counts, weighty(seeds)], format="csr", dtype=np.float32)
        repeats = np.tril(likeness(both, self.background) > stricter(REPEAT, self.options.granularity), -1)
        added = old + np.flatnonzero(repeats[old:].sum(axis=1) == 0)[: max(old, 100)]
        self._append(both[added])

    def add_homes(self, words: np.ndarray, seeds: sp.csr_matrix) -> None:
        """Give each word wholly to one topic, so that all its documents come: one that it heads, or else its seed."""
        heads = top_words(self.counts, self.background, 2)
        is_head = np.array([np.isin(words, own) for own in heads]).reshape(len(heads), len(words))
        held = self.counts[:, words].toarray()
        homes, housed = (held * is_head).argmax(axis=0), is_head.sum(axis=0) > 0
        self.counts.data[np.isin(self.counts.indices, words)] = 0
        self.counts += sp.csr_matrix((held.sum(axis=0) * housed, (homes, words)), self.counts.shape)
        seeds.data[np.isin(seeds.indices, words) & (seeds.indices != words[entry_rows(seeds)])] = 0
        self._append(weighty(seeds[~housed]))

    def add_whole(self, seed: sp.csr_matrix) -> None:
        self._append(seed)
        self._set_counts(self.counts)

    def _append(self, seeds: sp.csr_matrix) -> None:
        old = len(self.ids)
        self.counts, self.ids = (
            sp.vstack([self.counts, seeds], format="csr"),
            np.r_[self.ids, [NEW] * seeds.shape[0]].astype(int),
        )
        self.reading.chosen[self.reading.chosen == old] = len(self.ids)
        self.reading.leading[self.reading.leading == old] = len(self.ids)

    def join_twins(self) -> int:
        """Join pairs of topics that point the same way, the closest first. Returns how many went."""
        cosines = np.tril(likeness(self.counts, self.background), -1) * ~self._protected[:, None]
        target, busy = np.arange(len(self.ids)), np.zeros(len(self.ids), bool)
        later, earlier = np.nonzero(
            cosines > stricter(SHORT_TWINS if self.is_short else TWINS, self.options.granularity)
        )
        for pair in np.argsort(-cosines[later, earlier], kind="stable"):
            if not busy[later[pair]] and target[earlier[pair]] == earlier[pair]:
                target[later[pair]], busy[later[pair]], busy[earlier[pair]] = earlier[pair], True, True
        return self._renumber(target)

    def drop_weak(self) -> int:
        """Drop the weak topics, the smallest first. Returns how many went.

        One that resembles another joins it, and that one is spared, as it may be weak only because they share a theme.
        """
        size, weak = len(self.ids), weak_topics(self.documents, self.reading, self.ids, self.options)
        cosines = likeness(self.counts, self.background)
        np.fill_diagonal(cosines, -1)
        target, spared = np.arange(size), np.zeros(size, bool)
        for topic in weak[~self._protected[weak]]:
            staying = target == np.arange(size)
            if not spared[topic] and staying.sum() > 1:
                twin = int(np.where(staying, cosines[topic], -1).argmax())
                target[topic] = twin if cosines[topic, twin] > HEIR else size
                spared[twin] |= cosines[topic, twin] > HEIR
        return self._renumber(target)

    def reclaim(self, seeds: Topics) -> None:
        """Give a dropped seed's id to the new topic that took its theme, so that the theme keeps its trajectory."""
        lost, new = seeds[~np.isin(seeds.ids, [*self.ids, *self.joined])], np.flatnonzero(self.ids == NEW)
        if len(lost.ids) and len(new):
            cosines = likeness_between(lost.counts, self.counts[new], self.background)
            cosines *= cosines > stricter(TWINS, self.options.granularity)
            rows, columns = linear_sum_assignment(cosines, maximize=True)
            same = cosines[rows, columns] > 0
            self.ids[new[columns[same]]] = lost.ids[rows[same]]

    def _renumber(self, target: np.ndarray) -> int:
        """Give each topic's words to its target, which is itself, a topic that stays, or K for none."""
        size = len(self.ids)
        kept = target == np.arange(size)
        for topic in np.flatnonzero(~kept & (target < size) & (self.ids != NEW)):
            own, other = int(self.ids[topic]), int(self.ids[target[topic]])
            stays = own if other == NEW else other
            self.ids[target[topic]] = stays
            self.joined |= {gone: stays for gone in (own, other) if gone not in (stays, NEW)}
        number = np.append(np.cumsum(kept) - 1, kept.sum())[np.append(target, size)]
        gather = sp.csr_matrix((np.ones(size + 1, np.float32), (number, np.arange(size + 1))))
        self.counts, self.ids = gather[:-1, :-1] @ self.counts, self.ids[kept]
        for topics in self.reading.chosen, self.reading.leading:
            topics[:] = number[topics]
        return size - len(self.ids)


def weighty(seeds: sp.csr_matrix) -> sp.csr_matrix:
    """Each seed scaled up to SEED_WORDS, if it has fewer."""
    return (sp.diags(np.maximum(SEED_WORDS / masses(seeds), 1)) @ seeds).astype(np.float32).tocsr()
