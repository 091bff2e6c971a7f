"""The model where documents' vectors are only sums of their words' vectors.

Such sums blur names, which tell one story from another. So the topics are learned as words. The vectors choose among
the topics that a document's words allow, and join translations.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import Sphere, members
from sddm_spark.numerics.geometry import entry_rows, stricter, unit
from sddm_spark.topic_model.similarity import cosines
from sddm_spark.topic_model.topics import NEW, Documents, Learned, Options, Topics, Update
from sddm_spark.topic_model.vectors import PLACING_DOCUMENTS, led_by_words
from sddm_spark.topic_model.words import WordModel

PULL = 6.0  # a topic's part of a document grows at this rate with the cosine between them
SAME_MEANING = 0.75  # the cosine between the vectors of two topics that are one, if their words have next to none
OTHER_WORDS = 0.1


class HybridModel(WordModel):
    """Topics as word counts, each with a direction from a centre."""

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """The words alone decide how much of a document is explained."""
        parts = super().assign(documents)
        if documents.vectors is None or self.vectors is None or not parts.nnz:
            return parts

        def of_entries(rows: slice, cosines: np.ndarray) -> np.ndarray:
            chunk = parts[rows]
            return cosines[entry_rows(chunk), chunk.indices]

        nearness = np.concatenate(Sphere(documents.vectors, self.topics.centre).by_chunk(self.vectors, of_entries))
        rows, pulled = entry_rows(parts), parts.data * np.exp(PULL * nearness.astype(np.float64))
        parts.data[:] = pulled * np.bincount(rows, parts.data)[rows] / np.bincount(rows, pulled)[rows]
        return parts

    @classmethod
    def fit(cls, documents: Documents, seeds: Topics, options: Options) -> Learned:
        topics, joined = super().fit(documents, seeds, options)
        sample = documents[:PLACING_DOCUMENTS]
        topics = _directed(topics, sample, None)
        target = _translations(topics, options)
        for gone in np.flatnonzero((target != np.arange(len(target))) & (topics.ids != NEW)):
            joined[int(topics.ids[gone])] = int(topics.ids[target[gone]])
        kept = np.unique(target)
        if len(kept) == len(target):
            return Learned(topics, joined)
        counts = members(np.searchsorted(kept, target), len(kept)) @ topics.counts
        return Learned(_directed(replace(topics[kept], counts=counts), sample, None), joined)

    @classmethod
    def of_clusters(cls, documents: Documents, labels: np.ndarray, options: Options) -> Topics:
        return _directed(super().of_clusters(documents, labels, options), documents[:PLACING_DOCUMENTS], None)

    def extend(self, update: Update, seeds: Topics, options: Options) -> Learned:
        topics, joined = super().extend(update, seeds, options)
        sample = update.documents[np.r_[update.new[:PLACING_DOCUMENTS], update.old[:PLACING_DOCUMENTS]]]
        found = _directed(topics, sample, self.topics.centre)
        assert self.vectors is not None
        assert found.vectors is not None
        return Learned(replace(found, vectors=np.vstack([self.vectors, found.vectors[len(self.vectors) :]])), joined)


def _directed(topics: Topics, documents: Documents, centre: np.ndarray | None) -> Topics:
    """With the mean direction of the documents that each topic leads."""
    assert documents.vectors is not None
    sphere = Sphere(documents.vectors, centre)
    vectors = sphere.means(led_by_words(documents, topics), len(topics))
    return replace(topics, vectors=vectors, centre=sphere.centre, hybrid=True)


def _translations(topics: Topics, options: Options) -> np.ndarray:
    """(K,) for each topic, an earlier one that says the same in other words, or itself. Forward topics come first."""
    assert topics.vectors is not None
    meanings = unit(topics.vectors) @ unit(topics.vectors).T
    is_same = meanings > stricter(SAME_MEANING, options.granularity)
    is_same &= cosines(topics.counts, topics.background) < OTHER_WORDS
    is_same[np.isin(topics.ids, list(options.established))] = False
    is_same[np.ix_(topics.ids != NEW, topics.ids == NEW)] = False
    target = np.arange(len(topics))
    for later, earlier in zip(*np.nonzero(np.tril(is_same, -1)), strict=True):
        if target[later] == later:
            target[later] = target[earlier]
    return target
