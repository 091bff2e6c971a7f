"""Local topics as sparse directions from the recent word frequencies."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.numerics.geometry import entry_rows, heaviest, row_of

WORDS = 200  # of a direction
REFERENCE_PART = 0.9  # of the reference that is subtracted, so that a topic which is all of it keeps a direction
NEGLIGIBLE = 0.1  # a squared weighted distance from the reference


def distinct_topics(
    partition: LocalTopics, reference: np.ndarray, weights: np.ndarray, same: float
) -> tuple[LocalTopics, sp.csr_matrix]:
    """The partition's topics, with those that point the same way joined, and their (K, V) unit directions.

    CoSAC looks from the partition's own centre, from where a single theme's variations point in all directions.
    """
    if _is_the_reference(partition, reference, weights):
        return partition, _directions(partition.topics, np.zeros_like(reference), weights)
    directions = _directions(partition.topics, reference, weights)
    merged = joined(partition, (directions @ directions.T).toarray() > same)
    return merged, directions if merged is partition else _directions(merged.topics, reference, weights)


def joined(partition: LocalTopics, is_same: np.ndarray) -> LocalTopics:
    """With each topic added to the first that (K, K) `is_same` pairs it with."""
    earlier = np.tril(is_same, -1)
    if not earlier.any():
        return partition
    target = np.arange(len(earlier))
    for later in np.flatnonzero(earlier.any(axis=1)):
        target[later] = target[earlier[later].argmax()]
    target = np.unique(target, return_inverse=True)[1]
    documents = np.bincount(target, partition.documents).astype(int)
    mixing = sp.csr_matrix((partition.documents / documents[target], (target, np.arange(len(target)))))
    topics = (mixing @ partition.topics).astype(np.float32).sorted_indices()
    vectors = None if partition.vectors is None else mixing @ partition.vectors
    return replace(partition, topics=topics, documents=documents, vectors=vectors)


def unit_rows(matrix: sp.csr_matrix) -> sp.csr_matrix:
    rows = entry_rows(matrix)
    norms = np.sqrt(np.bincount(rows, matrix.data**2, matrix.shape[0])).astype(np.float32)
    return sp.csr_matrix((matrix.data / norms[rows], matrix.indices, matrix.indptr), matrix.shape)


def _is_the_reference(partition: LocalTopics, reference: np.ndarray, weights: np.ndarray) -> bool:
    """Whether its only topic is the collection's only theme, whose excess over the reference would be noise."""
    if partition.topics.shape[0] > 1:
        return False
    words, probabilities = row_of(partition.topics, 0)
    excess, scale = probabilities - reference[words], weights[words] ** 2
    noise = probabilities @ scale / (partition.documents[0] * partition.length)
    return bool(excess**2 @ scale < 2 * noise + NEGLIGIBLE)


def _directions(topics: sp.csr_matrix, reference: np.ndarray, weights: np.ndarray) -> sp.csr_matrix:
    """Each topic's weighted excess over the reference, as a sparse unit vector."""
    excess = (topics.data - REFERENCE_PART * reference[topics.indices]) * weights[topics.indices]
    matrix = sp.csr_matrix((excess.astype(np.float32), topics.indices, topics.indptr), topics.shape)
    return unit_rows(heaviest(matrix, WORDS))
