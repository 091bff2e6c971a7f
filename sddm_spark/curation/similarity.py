"""How alike topics are: in their words, their vectors and the documents that they share."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest, unit

WORDS = 300  # of each topic; the tail is mostly noise
CAPPED = 5  # no word counts for more than the fifth, or "New York" would be like "New Zealand"
NEIGHBOURS = 10  # the likenesses of a topic that count in full


def probabilities(counts: sp.csr_matrix) -> sp.csr_matrix:
    """(K, V) rows that sum to one, or are empty, in order of word: else SciPy may sort them while they are in use."""
    counts = counts.sorted_indices()
    rows = entry_rows(counts)
    totals = np.maximum(np.bincount(rows, counts.data, counts.shape[0]), 1e-30)
    return sp.csr_matrix((counts.data / totals[rows], counts.indices, counts.indptr), counts.shape)


def frequencies(counts: sp.csr_matrix) -> np.ndarray:
    """(V,) each word's part of all the topics' words."""
    sums = np.bincount(counts.indices, counts.data, counts.shape[1])
    return sums / max(sums.sum(), 1e-30) + 1e-12


def word_likeness(counts: sp.csr_matrix) -> np.ndarray:
    """(K, K) cosines, from 0 to 1, of the square roots of what each topic's words have above their frequency."""
    excess = heaviest(probabilities(counts), WORDS)
    excess.data = np.sqrt(np.maximum(excess.data - frequencies(counts)[excess.indices] / 2, 0))
    leading, caps = heaviest(excess, CAPPED), np.full(counts.shape[0], np.inf)
    np.minimum.at(caps, entry_rows(leading), leading.data)
    excess.data = np.minimum(excess.data, caps[entry_rows(excess)])
    return cosines((excess @ excess.T).toarray())


def vector_likeness(vectors: np.ndarray) -> np.ndarray:
    """(K, K) positive cosines of (K, D) vectors about their mean. A topic without a vector is like none."""
    known = vectors.any(axis=1, keepdims=True)
    directions = unit(vectors.astype(np.float64))
    centred = unit(directions - directions.sum(axis=0) / max(known.sum(), 1)) * known
    return np.maximum(centred @ centred.T, 0)


def document_likeness(proportions: sp.csr_matrix) -> np.ndarray:
    """(K, K) positive correlations of the square roots of the topics' (M, K) parts of the documents."""
    roots = proportions.astype(np.float64).sqrt()
    sums = np.asarray(roots.sum(axis=0)).ravel()
    covariance = (roots.T @ roots).toarray() - np.outer(sums, sums) / max(roots.shape[0], 1)
    return np.maximum(cosines(covariance), 0)


def cosines(products: np.ndarray) -> np.ndarray:
    """From (K, K) inner products."""
    lengths = np.sqrt(np.maximum(np.diag(products), 1e-30))
    return products / np.outer(lengths, lengths)


def blended(*likenesses: np.ndarray) -> np.ndarray:
    """(K, K) the sum of what each has above its median, scaled so that their nearest neighbours count about equally.

    A kind of likeness that is all noise, as when each document has one topic, is not scaled up to match.
    """
    total = np.zeros_like(likenesses[0])
    for likeness in likenesses:
        others = likeness - np.diag(np.diag(likeness))
        others = np.maximum(others - (np.median(others) if others.size else 0), 0)
        total += others / max(others.max(axis=1, initial=0).mean(), 0.1)
    return total


def neighbour_graph(likeness: np.ndarray) -> np.ndarray:
    """Likeness with all but each topic's nearest neighbours weakened, and with no topic's ties outweighing the rest."""
    cut = np.sort(likeness, axis=1)[:, -min(NEIGHBOURS, len(likeness))]
    near = np.where(likeness >= cut[:, None], likeness, likeness / 10)
    graph = near + near.T + 1e-6 * (1 - np.eye(len(near)))
    scale = np.sqrt(graph.sum(axis=1))
    return graph / np.outer(scale, scale)
