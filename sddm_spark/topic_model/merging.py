"""Tell which topics are one: duplicates, which are pooled, and wordings of one subject, which are shown as one."""

from functools import partial

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import ONE
from sddm_spark.numerics.geometry import entry_rows, row_of, stricter, unit
from sddm_spark.topic_model.parameters import COMPARABLE, CONTEMPORARY, EPOCHS, SAME, SAME_MEANING
from sddm_spark.topic_model.similarity import cosines, directions
from sddm_spark.topic_model.smoother import Smoother
from sddm_spark.topic_model.topics import Documents, Topics

_SPANS = 8 * EPOCHS  # a longer stream's periods are pooled into this many


def pool_duplicates(smoother: Smoother) -> int:
    """Pool topics that point the same way, the closest first, under the earlier's id. Returns how many went."""
    alike = np.tril(cosines(smoother.counts, smoother.background), -1) * ~smoother.is_established[:, None]
    later, earlier = np.nonzero(alike > stricter(SAME, smoother.options.granularity))
    target, busy = np.arange(len(smoother)), np.zeros(len(smoother), bool)
    for pair in np.argsort(-alike[later, earlier], kind="stable"):
        if not busy[later[pair]] and target[earlier[pair]] == earlier[pair]:
            target[later[pair]], busy[later[pair]], busy[earlier[pair]] = earlier[pair], True, True
    return smoother.regroup(target)


def side_by_side(topics: Topics, documents: Documents, proportions: sp.csr_matrix) -> list[tuple[float, int, int]]:
    """The cosine between two topics' documents in the periods that they share, and their ids, for likely pairs.

    A subject that drifts is learned as several topics, one after another. Their words differ over all time, but where
    one hands over to the next its documents read like the next's. Those of one war and the next never do.
    `proportions` is (M, K). The closest pairs come first.
    """
    assert documents.periods is not None
    overall = cosines(topics.counts, topics.background)
    first, second = np.nonzero(np.triu(overall > COMPARABLE, 1))
    if not len(first):
        return []
    count = int(documents.periods.max()) + 1
    spans, by_topic = documents.periods * min(_SPANS, count) // count, proportions.T.tocsr().astype(np.float32)
    in_span = sp.csr_matrix((1 / np.bincount(spans)[spans], (np.arange(len(spans)), spans)))
    shares = (by_topic @ in_span).toarray()
    # A trace of each neighbouring span, so that two topics also meet where one ends just as the other begins.
    padded = np.pad(shares, ((0, 0), (1, 1)))
    shares += (padded[:, 2:] + padded[:, :-2]) / 10
    lives = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-30)
    is_succession = np.minimum(lives[first], lives[second]).sum(axis=1) < CONTEMPORARY
    is_tried = is_succession | (overall[first, second] > SAME)  # or they have grown into duplicates
    first, second = first[is_tried], second[is_tried]
    shared = np.minimum(shares[first], shares[second]) ** 2

    def where_they_meet(members: np.ndarray) -> sp.csr_matrix:
        """(pairs, M) weights of one side's documents, which give both sides the same spread over time."""
        weights = by_topic[members]
        weights.data *= (shared / np.maximum(shares[members], 1e-9))[entry_rows(weights), spans[weights.indices]]
        return weights

    sides = where_they_meet(first), where_they_meet(second)
    one, other = (directions(side @ documents.counts, topics.background) for side in sides)
    together = np.asarray(one.multiply(other).sum(axis=1)).ravel()
    if documents.vectors is not None and not topics.hybrid:
        means = [_mean_vectors(side, documents.vectors) - topics.centre for side in sides]
        together *= (unit(means[0]) * unit(means[1])).sum(axis=1) > SAME_MEANING
    return sorted(zip(together.tolist(), topics.ids[first].tolist(), topics.ids[second].tolist(), strict=True))[::-1]


def _mean_vectors(weights: sp.csr_matrix, vectors: np.ndarray) -> np.ndarray:
    means = np.zeros((weights.shape[0], vectors.shape[1]))
    for mean, (rows, values) in zip(means, map(partial(row_of, weights), range(len(means))), strict=True):
        mean += values @ vectors[rows] / max(ONE * values.sum(), 1e-30)
    return means
