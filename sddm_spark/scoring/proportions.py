"""Documents' topic proportions, given the topics. No document's result depends on another document."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.jit import compiled

SMOOTHING = 0.01  # the share of every topic that is given to the background
PRIOR_WORDS = 2.0  # words added to a document while it is fitted, spread evenly over the topics
STEPS = 50
_RAREST = 1e-20  # a rarer word could underflow in float32


class Mixture:
    """(K, V) topics, dense or sparse, each scaled to sum to one and smoothed with a background of word frequencies.

    The background is by default the topics' mean. Words that it lacks say nothing, and are ignored.
    The topics stay sparse: only one document's words at a time are made dense.
    """

    def __init__(self, topics: np.ndarray | sp.spmatrix, background: np.ndarray | None = None) -> None:
        self.topics = normalised(topics)
        self.size = self.topics.shape[0]
        if background is None:
            background = np.asarray(self.topics.sum(axis=0)).ravel() / self.size
        by_word = self.topics.tocsc()
        floor = np.where(background > _RAREST, SMOOTHING * background, 0).astype(np.float32)
        self._arrays = *_parts(by_word * np.float32(1 - SMOOTHING)), floor

    def assign(self, counts: sp.csr_matrix) -> np.ndarray:
        """(D, K): how many of each document's words each topic explains, by EM from even proportions."""
        assigned = np.zeros((counts.shape[0], self.size), np.float32)
        _assign(*_parts(counts), *self._arrays, assigned)
        return assigned

    def predictive(self, counts: sp.csr_matrix) -> np.ndarray:
        """(D, K) proportions for predicting more of each document: with the prior, so that none is zero."""
        weights = self.assign(counts) + np.float32(PRIOR_WORDS / self.size)
        return weights / weights.sum(axis=1, keepdims=True)

    def log_likelihood(self, proportions: np.ndarray, counts: sp.csr_matrix) -> float:
        return float(_log_likelihood(*_parts(counts), *self._arrays, proportions.astype(np.float32)))


def normalised(rows: np.ndarray | sp.spmatrix) -> sp.csr_matrix:
    """A float32 copy in which each row sums to one, or stays empty."""
    rows = sp.csr_matrix(rows, dtype=np.float32, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    rows.data /= np.repeat(np.asarray(rows.sum(axis=1)).ravel(), np.diff(rows.indptr))
    return rows


def _parts(matrix: sp.spmatrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Always in the same types, so that each loop is compiled once."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data.astype(np.float32)


@compiled
def _assign(
    offsets: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    starts: np.ndarray,
    topics: np.ndarray,
    probabilities: np.ndarray,
    floor: np.ndarray,
    assigned: np.ndarray,
) -> None:
    size = assigned.shape[1]
    longest = 0
    for d in range(len(assigned)):
        longest = max(longest, offsets[d + 1] - offsets[d])
    block, repeats = np.empty((longest, size), np.float32), np.empty(longest, np.float32)
    weights, pull = np.empty(size, np.float32), np.empty(size, np.float32)
    prior = np.float32(PRIOR_WORDS / size)
    for d in range(len(assigned)):
        length = 0
        for i in range(offsets[d], offsets[d + 1]):
            word = words[i]
            if floor[word] > 0:
                for k in range(size):
                    block[length, k] = floor[word]
                for j in range(starts[word], starts[word + 1]):
                    block[length, topics[j]] += probabilities[j]
                repeats[length] = counts[i]
                length += 1
        for _ in range(STEPS):
            for k in range(size):  # the weights' scale cancels, so they are not normalised
                weights[k] = assigned[d, k] + prior
                pull[k] = 0
            for i in range(length):
                total = np.float32(0)
                for k in range(size):
                    total += weights[k] * block[i, k]
                ratio = repeats[i] / total
                for k in range(size):
                    pull[k] += ratio * block[i, k]
            for k in range(size):
                assigned[d, k] = weights[k] * pull[k]


@compiled
def _log_likelihood(
    offsets: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    starts: np.ndarray,
    topics: np.ndarray,
    probabilities: np.ndarray,
    floor: np.ndarray,
    proportions: np.ndarray,
) -> float:
    total = 0.0
    for d in range(len(proportions)):
        for i in range(offsets[d], offsets[d + 1]):
            word = words[i]
            if floor[word] > 0:
                chance = np.float64(floor[word])
                for j in range(starts[word], starts[word + 1]):
                    chance += proportions[d, topics[j]] * probabilities[j]
                total += counts[i] * np.log(chance)
    return total
