"""Documents' embeddings as directions from a centre."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import unit

T = TypeVar("T")

ONE = 127  # the length of a document's int8 vector
_STEPS = 1 << 15  # the length to which a direction is rounded
_CHUNK = 4096


class Sphere:
    """M documents, each the unit vector from `centre` toward its embedding.

    Products are taken between whole numbers that are small enough for float32 to sum exactly. So a document's cosines
    do not depend on the other documents, on the BLAS, or on its threads.

    Args:
        vectors: (M, D) int8.
        centre: (D,) of length at most one. By default the documents' mean.
    """

    def __init__(self, vectors: np.ndarray, centre: np.ndarray | None = None, threads: int = 1) -> None:
        self.vectors, self.size, self.threads = vectors, len(vectors), threads
        self.centre = mean_of(vectors) if centre is None else centre
        self._centre = np.rint(_STEPS * self.centre.astype(np.float64))
        squares = np.einsum("md,md->m", vectors, vectors, dtype=np.int32)
        along = np.einsum("md,d->m", vectors, self._centre.astype(np.int32), dtype=np.int32)
        distances = squares / ONE**2 - 2 * along / (ONE * _STEPS) + self._centre @ self._centre / _STEPS**2
        has_direction = (squares > 0) & (distances > 1e-4)
        self.inverse_radius = (has_direction / np.sqrt(np.maximum(distances, 1e-4))).astype(np.float32)

    def __getitem__(self, rows: np.ndarray) -> "Sphere":
        return Sphere(self.vectors[rows], self.centre, self.threads)

    def cosines(self, directions: np.ndarray, rows: slice = slice(None)) -> np.ndarray:
        """(M, K) between the documents and (K, D) directions of any length."""
        return self._cosines(_rounded(directions), rows)

    def by_chunk(self, directions: np.ndarray, work: Callable[[slice, np.ndarray], T]) -> list[T]:
        """What `work` makes of each run of rows and its cosines, which are never all held at once."""
        rounded, chunks = _rounded(directions), [slice(at, at + _CHUNK) for at in range(0, self.size, _CHUNK)]
        if self.threads == 1 or len(chunks) == 1:
            return [work(rows, self._cosines(rounded, rows)) for rows in chunks]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(lambda rows: work(rows, self._cosines(rounded, rows)), chunks))

    def gram(self) -> np.ndarray:
        """(M, M) cosines between the documents, with zeros on the diagonal."""
        offsets = self.vectors / np.float32(ONE) - self.centre.astype(np.float32)
        rounded = np.rint(2048 * unit(offsets) * (self.inverse_radius > 0)[:, None])
        gram = rounded @ rounded.T
        gram /= np.float32(2048**2)
        np.fill_diagonal(gram, 0)
        return gram

    def sums(self, labels: np.ndarray, count: int) -> np.ndarray:
        """(count, D) sums of the documents with each label; -1 is no label."""
        weights, total = members(labels, count, self.inverse_radius).tocsc(), np.zeros((count, len(self.centre)))
        for at in range(0, self.size, 4 * _CHUNK):
            total += weights[:, at : at + 4 * _CHUNK] @ self.vectors[at : at + 4 * _CHUNK].astype(np.float32)
        return total / ONE - np.outer(np.bincount(labels + 1, self.inverse_radius, count + 1)[1:], self.centre)

    def means(self, labels: np.ndarray, count: int) -> np.ndarray:
        """The same as means, whose lengths say how closely the documents agree."""
        sizes = np.bincount(labels + 1, minlength=count + 1)[1:]
        return (self.sums(labels, count) / np.maximum(sizes, 1)[:, None]).astype(np.float32)

    def _cosines(self, rounded: np.ndarray, rows: slice) -> np.ndarray:
        products = self.vectors[rows].astype(np.float32) @ rounded.T
        products -= (rounded.astype(np.float64) @ self._centre * (ONE / _STEPS)).astype(np.float32)
        products *= self.inverse_radius[rows, None] / np.float32(ONE * _STEPS)
        return products


def mean_of(vectors: np.ndarray) -> np.ndarray:
    """(D,) of (M, D) int8 vectors."""
    return (vectors.sum(axis=0, dtype=np.int64) / (ONE * max(len(vectors), 1))).astype(np.float32)


def members(labels: np.ndarray, count: int, weights: np.ndarray | None = None) -> sp.csr_matrix:
    """(count, M) the matrix that sums the rows with each label; -1 is no label."""
    rows = np.flatnonzero(labels >= 0)
    values = np.ones(len(rows), np.float32) if weights is None else weights[rows]
    return sp.csr_matrix((values, (labels[rows], rows)), (count, len(labels)))


def _rounded(directions: np.ndarray) -> np.ndarray:
    return np.rint(_STEPS * unit(directions.astype(np.float64))).astype(np.float32)
