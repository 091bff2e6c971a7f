"""The model whose topics are word counts."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import row_maxima
from sddm_spark.topic_model import em, spectral
from sddm_spark.topic_model.bursts import burst_seeds
from sddm_spark.topic_model.discovery import proposals
from sddm_spark.topic_model.fitting import first_fit
from sddm_spark.topic_model.kernel import Lookup
from sddm_spark.topic_model.merging import pool_duplicates
from sddm_spark.topic_model.parameters import (
    INERTIA,
    PASSES,
    RELATED_ENTRIES,
    SETTLING,
    SMALLEST_COUNT,
)
from sddm_spark.topic_model.pruning import drop_weak, usurpers
from sddm_spark.topic_model.similarity import directions, masses
from sddm_spark.topic_model.smoother import Smoother, weighty
from sddm_spark.topic_model.topics import NEW, Documents, Learned, Options, TopicModel, Topics, Update


class WordModel(TopicModel):
    """It is cheap to send to executors, where it lays itself out on first use."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lookup"}

    @cached_property
    def _lookup(self) -> Lookup:
        return em.lookup_of(self.counts, self.topics.background)

    def assign(self, documents: Documents) -> sp.csr_matrix:
        return self._assigned(documents, threads=1)

    def _assigned(self, documents: Documents, threads: int) -> sp.csr_matrix:
        posterior = em.e_step(documents.counts, self._lookup, em.blank(documents.counts, False), threads=threads)
        return em.proportions_of(posterior, len(self.topics))

    def words_given(self, documents: Documents, threads: int = 1) -> sp.csr_matrix:
        posterior = em.e_step(documents.counts, self._lookup, em.blank(documents.counts, True), threads=threads)
        table = np.zeros((self.counts.shape[1], len(self.topics) + 1), np.float32)
        return em.counts_of(em.m_step(documents.counts, posterior, table, threads))

    @classmethod
    def fit(cls, documents: Documents, seeds: Topics, options: Options) -> Learned:
        is_later = ~np.isin(seeds.ids, list(options.established))  # of two that are pooled, the earlier keeps its id
        seeds = seeds[np.lexsort((-masses(seeds.counts), is_later))]
        start = Topics(seeds.ids, weighty(seeds.counts), documents.frequencies)
        if options.partial:
            start = replace(start, background=(start.background + seeds.background) / 2)
        elif options.revise:
            return first_fit(documents, start, WordModel(start)._assigned(documents, options.threads), options)
        smoother = Smoother(documents, start, options, start.counts if options.partial else None)
        smoother.iterate(PASSES + 1, assess=False)
        return smoother.result()

    @classmethod
    def of_clusters(cls, documents: Documents, labels: np.ndarray, options: Options) -> Topics:
        topics = spectral.topics_of(documents, labels)
        others = WordModel(topics).words_given(documents[len(labels) :], options.threads)
        return replace(topics, counts=topics.counts + others)

    def extend(self, update: Update, seeds: Topics, options: Options) -> Learned:
        """Old documents are read again so that a new topic can claim them. The rest stay where they were."""
        documents, size = update.documents, len(self.topics)
        old = WordModel(Topics(self.topic_ids, self.counts, update.background(self.topics)))
        start = old.topics.beside(seeds.ids, weighty(seeds.counts))
        if options.discovers:
            searched = np.r_[update.new, update.old] if update.thorough else update.new
            start = _with_proposals(start, documents[searched], options)
            bursts = burst_seeds(update)
            start = start.beside(np.full(bursts.shape[0], NEW), weighty(bursts))
        revisited = update.old if update.thorough else _most_related(update, start[np.arange(size, len(start))])
        rows = np.r_[update.new, revisited]
        is_new, is_counted = np.arange(len(rows)) < len(update.new), update.counted[rows]

        from_others = (self.counts - old.words_given(documents[rows[~is_new & is_counted]], options.threads)).maximum(0)
        options = replace(options, established=frozenset(self.topic_ids.tolist()))
        smoother = Smoother(documents[rows], start, options, from_others)
        smoother.iterate(PASSES, assess=False)
        smoother.iterate(1, purified=True)
        while options.revise and len(smoother) > size and _drop_unearned(smoother, update, rows, size):
            smoother.iterate(1, purified=True)

        has_moved = ~is_new & (smoother.posterior.leading >= size) & (smoother.posterior.leading < len(smoother))
        left = old.words_given(documents[rows[has_moved & is_counted]])
        counts = (self.counts - left).maximum(0) + smoother.words_given((is_new | has_moved) & is_counted)[:size]
        if update.thorough:  # a model that has outgrown its first fit lets its old documents settle anew
            settling = np.float32((1 - update.maturity) ** SETTLING)
            counts = (1 - settling) * counts + settling * (from_others + smoother.words_given(is_counted)[:size])
        counts.data[counts.data < SMALLEST_COUNT] = 0
        counts.eliminate_zeros()
        topics = replace(old.topics, counts=counts).beside(smoother.ids[size:], smoother.counts[size:])
        return Learned(topics, smoother.joined)


def _drop_unearned(smoother: Smoother, update: Update, rows: np.ndarray, size: int) -> int:
    """Of the topics after the `size` old ones. The smoother has these `rows` of the update. Returns how many went."""
    if pooled := pool_duplicates(smoother):  # each hid the other's gain, so they must be assessed again
        return pooled
    before = update.leading[rows]
    smoother.posterior.gain[before >= 0] -= INERTIA * update.maturity
    weak = drop_weak(smoother, (len(update.new) + len(update.old)) / len(rows))
    led, after = np.bincount(update.leading[update.old] + 1, minlength=size + 1)[1:], smoother.posterior.leading
    target = np.arange(len(smoother))
    target[usurpers(before, np.where(after < len(smoother), after, -1), led)] = len(smoother)
    return weak + smoother.regroup(target)


def _with_proposals(topics: Topics, documents: Documents, options: Options) -> Topics:
    counts, model = documents.counts, em.lookup(em.table_of(topics.counts), topics.background)
    posterior = em.e_step(counts, model, em.blank(counts, learning=False), True, options.threads)
    found = proposals(counts, posterior, topics, options)
    return topics.beside(np.full(found.shape[0], NEW), weighty(found))


def _most_related(update: Update, seeds: Topics) -> np.ndarray:
    """The old rows that are most like some seed, so that none is learned from its own period alone."""
    if not len(seeds):
        return update.old[:0]
    present = update.documents.counts[update.old].sign()
    likeness = row_maxima((present @ directions(seeds.counts, seeds.background).T).tocsr())
    entries = np.diff(present.indptr)
    order = np.argsort(-likeness / np.sqrt(entries), kind="stable")
    return update.old[np.sort(order[np.cumsum(entries[order]) <= RELATED_ENTRIES])]
