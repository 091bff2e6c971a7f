"""Topics while they are learned by EM from the documents of many periods."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.topic_model import em
from sddm_spark.topic_model.parameters import SEED_WORDS, SMALLEST_COUNT
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import NEW, Documents, Learned, Options, Topics
from sddm_spark.topic_model.turnover import Turnover

DOMINANT = 1 / 8  # the largest part of the background that one topic may have


class Smoother:
    """K topics and the posterior of M documents.

    Args:
        start: the topics to start from, and the word frequencies.
        fixed: (F, V) what the first topics have from other documents, if anything. The background then stays as given.

    Attributes:
        table: (V, K + 1) word counts, which hold what `posterior` says that the documents have given.
        joined: for each topic that became part of another, that one's id.
        seeded_ids: of the topics that it started from trajectories, or from a stored model.
    """

    def __init__(self, documents: Documents, start: Topics, options: Options, fixed: sp.csr_matrix | None = None):
        assert documents.periods is not None
        self.documents, self.options, self.ids = documents, options, start.ids.astype(int)
        self.periods, self.seeded_ids = documents.periods, start.ids[start.ids != NEW]
        self.posterior, self.joined = em.blank(documents.counts, learning=True), dict[int, int]()
        self._frequencies, self._fixed = start.background, None if fixed is None else fixed.tocoo()
        self._turnover = Turnover(documents.counts, documents.periods)
        self._counts: sp.csr_matrix | None = None
        self._set(em.table_of(start.counts))

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def counts(self) -> sp.csr_matrix:
        """(K, V)"""
        if self._counts is None:
            self._counts = em.counts_of(self.table, SMALLEST_COUNT)
        return self._counts

    @property
    def is_established(self) -> np.ndarray:
        return np.isin(self.ids, list(self.options.established))

    def iterate(self, passes: int, purified: bool = False, assess: bool = True) -> None:
        """Passes of EM, the last of which may assess the topics. If `purified`, words that come and go have no say."""
        counts, threads = self.documents.counts, self.options.threads
        for left in reversed(range(passes)):
            muted = self._turnover.passing_words(self.table, self.background, self.posterior) if purified else None
            topics = em.lookup(self.table, self.background, muted)
            em.e_step(counts, topics, self.posterior, assess and not left, threads)
            self.table[:] = 0
            if self._fixed is not None:
                self.table[self._fixed.col, self._fixed.row] = self._fixed.data
            self._set(em.m_step(counts, self.posterior, self.table, threads))

    def add(self, seeds: sp.csr_matrix, ids: np.ndarray | None = None) -> None:
        """Take in (J, V) seeds as new topics."""
        size = len(self)
        self.ids = np.r_[self.ids, np.full(seeds.shape[0], NEW) if ids is None else ids]
        for topics in self.posterior.candidates, self.posterior.leading:
            topics[topics == size] = len(self)
        self._set(np.hstack([self.table[:, :size], em.table_of(weighty(seeds))]))

    def regroup(self, target: np.ndarray) -> int:
        """Give each topic's words to its target, which is itself, a topic that stays, or K for none.

        Returns how many went.
        """
        size = len(self)
        kept = np.append(target == np.arange(size), True)
        for topic in np.flatnonzero(~kept[:-1] & (target < size)):
            self.table[:, target[topic]] += self.table[:, topic]
            own, other = int(self.ids[topic]), int(self.ids[target[topic]])
            if other == NEW:
                self.ids[target[topic]] = own
            elif own != NEW:
                self.joined[own] = other
        if not kept.all():
            number = (np.cumsum(kept) - 1)[np.append(target, size)]
            for topics in self.posterior.candidates, self.posterior.leading:
                topics[:] = number[topics]
            self.ids = self.ids[kept[:-1]]
            self._set(self.table.compress(kept, axis=1))
        return size - len(self)

    def words_given(self, chosen: np.ndarray) -> sp.csr_matrix:
        """(K, V) what the documents that the (M,) mask chooses have given to the topics."""
        candidates = np.where(chosen[:, None], self.posterior.candidates, len(self)).astype(np.uint16)
        theirs = self.posterior._replace(candidates=candidates)
        return em.counts_of(em.m_step(self.documents.counts, theirs, np.zeros_like(self.table), self.options.threads))

    def result(self) -> Learned:
        return Learned(Topics(self.ids.astype(np.int32), self.counts, self.background.astype(np.float32)), self.joined)

    def _set(self, table: np.ndarray) -> None:
        self.table = table
        self._counts = None
        self.background = _thinned(self._frequencies, table) if self._fixed is None else self._frequencies


def weighty(seeds: sp.csr_matrix) -> sp.csr_matrix:
    """Each seed scaled up to SEED_WORDS, if it has fewer."""
    return (sp.diags(np.maximum(SEED_WORDS / masses(seeds), 1)) @ seeds).astype(np.float32).tocsr()


def _thinned(frequencies: np.ndarray, table: np.ndarray) -> np.ndarray:
    """(V,) the word frequencies, thinned where one topic dominates: it could not otherwise be told from them."""
    sizes = np.maximum(em.totals_of(table), 1e-9)
    excess = np.maximum(sizes / sizes.sum() - DOMINANT, 0) * (sizes > 1e-9)
    dominant = np.flatnonzero(excess)
    thinned = np.maximum(frequencies - table[:, dominant] @ (excess / sizes)[dominant], DOMINANT * frequencies)
    thinned += excess.sum() * (frequencies > 0) / np.count_nonzero(frequencies)
    return thinned / thinned.sum()
