"""The simplex of topics, and the sphere of directions around a reference point in it."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.selection import top_entries


def unit(vectors: np.ndarray) -> np.ndarray:
    """Rows scaled to length one. A row that is zero, to rounding, has no direction and stays zero."""
    norms = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return vectors * np.divide(1, norms, out=np.zeros_like(norms), where=norms > 1e-7)


def to_sphere(topics: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """(K, V) topics as unit directions from the reference point: the paper's Lemma 1."""
    return unit(topics - reference)


def to_simplex(directions: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Where each of (K, V) directions from the reference point leaves the simplex.

    This inverts `to_sphere` for topics on the boundary. As printed, Lemma 1's inverse has the wrong sign and gives
    the opposite boundary point. A zero direction gives the reference point itself.
    """
    falling = (directions < 0) & (reference > 0)
    reach = np.divide(reference, -directions, out=np.full(directions.shape, np.inf), where=falling).min(axis=1)
    topics = np.maximum(reference + np.where(np.isfinite(reach), reach, 0)[:, None] * directions, 0)
    return topics / topics.sum(axis=1, keepdims=True)


def word_weights(frequencies: np.ndarray) -> np.ndarray:
    """A scale for each word's axis that gives common and rare words about the same sampling noise.

    That is 1 / sqrt(frequency), with a floor so that a word seen once cannot dominate. The floor comes from the
    entropy, the effective size of the vocabulary, which a long tail of unused words does not change.
    """
    used = frequencies[frequencies > 0]
    return 1 / np.sqrt(frequencies + 0.5 * np.exp(used @ np.log(used)))


def stricter(cosine: float, granularity: float) -> float:
    """A threshold for "the same", moved toward 1 by a granularity above 1 and toward 0 by one below."""
    return float(cosine ** (granularity**-0.5))


def largest(scores: np.ndarray, count: int) -> np.ndarray:
    """Positions of the `count` largest positive scores, in rising order of position. The earlier of equals wins."""
    return largest_by_row(scores[None], count).indices


def largest_by_row(scores: np.ndarray, count: int) -> sp.csr_matrix:
    """The same for each row of (K, V) scores."""
    offsets = np.arange(len(scores) + 1) * scores.shape[1]
    kept, bounds = top_entries(scores.ravel(), offsets, count, 0.0, ties=False)
    return sp.csr_matrix((scores.ravel()[kept], kept - np.repeat(offsets[:-1], np.diff(bounds)), bounds), scores.shape)


def heaviest(matrix: sp.csr_matrix, count: int, above: float = 0.0) -> sp.csr_matrix:
    """Each row's `count` largest entries, and any that tie with the last, if they exceed `above`."""
    kept, bounds = top_entries(matrix.data, matrix.indptr, count, above, ties=True)
    return sp.csr_matrix((matrix.data[kept], matrix.indices[kept], bounds.astype(matrix.indptr.dtype)), matrix.shape)


def sparse_rows(rows: list[tuple[np.ndarray, np.ndarray]], width: int, dtype: type = np.float32) -> sp.csr_matrix:
    """A matrix from each row's (columns, values)."""
    if not rows:
        return sp.csr_matrix((0, width), dtype=dtype)
    columns, values = zip(*rows, strict=True)
    offsets = np.cumsum([0, *map(len, columns)])
    return sp.csr_matrix((np.concatenate(values), np.concatenate(columns), offsets), (len(rows), width), dtype)


def row_of(matrix: sp.csr_matrix, row: int) -> tuple[np.ndarray, np.ndarray]:
    """One row's (columns, values), without the cost of slicing a sparse matrix."""
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.indices[span], matrix.data[span]


def entry_rows(matrix: sp.csr_matrix) -> np.ndarray:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def row_maxima(matrix: sp.csr_matrix) -> np.ndarray:
    """Each row's largest stored entry, or 0. SciPy's `max` would first sort every row."""
    maxima, filled = np.zeros(matrix.shape[0], matrix.dtype), np.flatnonzero(np.diff(matrix.indptr))
    maxima[filled] = np.maximum.reduceat(matrix.data, matrix.indptr[filled])
    return maxima


def widened(matrix: sp.csr_matrix, width: int) -> sp.csr_matrix:
    """The same rows over a vocabulary that has grown."""
    return sp.csr_matrix((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))
