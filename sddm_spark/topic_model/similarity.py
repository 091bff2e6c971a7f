"""Topics as word counts: their top words, their background, and how alike they are."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest, word_weights
from sddm_spark.numerics.top_words import distinctive

WORDS = 100  # of a topic that are compared; the tail is mostly noise


def masses(counts: sp.csr_matrix) -> np.ndarray:
    """(K,) the words of each of (K, V) topics, never quite zero."""
    return np.maximum(counts @ np.ones(counts.shape[1]), 1e-9)  # `sum` would first sort each row


def top_words(counts: sp.csr_matrix, background: np.ndarray, count: int) -> list[np.ndarray]:
    """Each topic's most distinctive word ids, the best first."""
    return distinctive((sp.diags(1 / masses(counts)) @ counts).tocsr(), background, count)


def directions(counts: sp.csr_matrix, background: np.ndarray) -> sp.csr_matrix:
    """(K, V) unit vectors of the topics' weighted excesses over the background, as in matching."""
    excess = (counts.data / masses(counts)[entry_rows(counts)] - 0.9 * background[counts.indices]).astype(np.float32)
    excess *= word_weights(background).astype(np.float32)[counts.indices]
    found = heaviest(sp.csr_matrix((excess, counts.indices, counts.indptr), counts.shape), WORDS)
    rows = entry_rows(found)
    found.data /= np.sqrt(np.bincount(rows, found.data**2)).astype(np.float32)[rows]
    return found


def cosines(counts: sp.csr_matrix, background: np.ndarray, others: sp.csr_matrix | None = None) -> np.ndarray:
    """(K, J) between the directions of (K, V) topics and of (J, V) others, which by default are the same."""
    own = directions(counts, background)
    return (own @ (own if others is None else directions(others, background)).T).toarray()


def overlap(counts: sp.csr_matrix, leading: np.ndarray, size: int) -> np.ndarray:
    """(K, K) how alike two topics' documents are, where 1 is as alike as each one's own. The diagonal is 0.

    No document is compared with itself, so a small topic does not seem distinct for being noisy.
    A column's documents count as no less alike than any two are: a few that share no word would seem like every topic.
    """
    lengths, members = np.diff(counts.indptr), np.bincount(leading, minlength=size + 1)[:size]
    weights = sp.csr_matrix(
        (1 / np.sqrt(lengths, dtype=np.float32), (leading, np.arange(len(leading)))), (size + 1, len(leading))
    )
    sums = weights[:size] @ counts.sign()
    dense = sums[:, np.flatnonzero(np.bincount(sums.indices))].toarray()
    products = (dense @ dense.T) / np.maximum(np.outer(members, members), 1)
    within = np.maximum(products.diagonal() * members - 1, 1e-6) / np.maximum(members - 1, 1)
    np.fill_diagonal(products, 0)
    of_any_two = np.square(dense.sum(axis=0) / max(members.sum(), 1)).sum()
    return products / np.sqrt(np.outer(within, np.maximum(within, of_any_two)))
