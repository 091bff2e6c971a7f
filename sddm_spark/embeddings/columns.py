"""Vectors as users give them, and as they cross a shuffle."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.text import arrays

NULL, NOT_FINITE, ZERO, WRONG_LENGTH = range(4)


def checked_vectors(column: pa.Array, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """(M, D) vectors from a list column, and each one's fault, or -1. A faulty vector is given as zeros."""
    vectors = np.zeros((len(column), dimension))
    fits = arrays.numbers(pc.list_value_length(column), np.int64) == dimension
    items = column.filter(arrays.from_numbers(fits.view(np.uint8)).cast(pa.bool_())).flatten()
    vectors[fits] = np.where(arrays.is_valid(items), arrays.numbers(items, np.float64), np.nan).reshape(-1, dimension)
    finite = np.isfinite(vectors).all(axis=1)
    vectors[~finite] = 0
    tests = [~arrays.is_valid(column), ~fits, ~finite, ~vectors.any(axis=1)]
    return vectors, np.select(tests, [NULL, WRONG_LENGTH, NOT_FINITE, ZERO], -1)


def quantised(vectors: np.ndarray) -> np.ndarray:
    """Each row's direction in int8, with 127 for 1. Rounding moves a vector of 384 numbers by a cosine of 0.001."""
    norms = np.sqrt(np.square(vectors, dtype=np.float64).sum(axis=1, keepdims=True))
    return np.rint(127 * vectors / np.maximum(norms, 1e-300)).astype(np.int8)
