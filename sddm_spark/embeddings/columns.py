"""Vectors as users give them, and as they cross a shuffle."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.text import arrays


def checked_vectors(column: pa.Array, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """(M, D) vectors from a list column, and each one's fault: null, not finite, zero or wrong length, from 0; or -1.

    A faulty vector is given as zeros.
    """
    vectors = np.zeros((len(column), dimension))
    is_null = arrays.numbers(pc.is_null(column), np.uint8).view(bool)
    fits = arrays.numbers(pc.list_value_length(column), np.int64) == dimension
    items = column.filter(arrays.from_numbers(fits.view(np.uint8)).cast(pa.bool_())).flatten()
    present = arrays.numbers(pc.is_valid(items), np.uint8).view(bool)
    vectors[fits] = np.where(present, arrays.numbers(items, np.float64), np.nan).reshape(-1, dimension)
    finite = np.isfinite(vectors).all(axis=1)
    vectors[~finite] = 0
    faults = np.array([is_null, ~finite, fits & ~vectors.any(axis=1), ~fits])
    return vectors, np.where(faults.any(axis=0), faults.argmax(axis=0), -1)


def quantised(vectors: np.ndarray) -> np.ndarray:
    """Each row's direction in int8, with 127 for 1. Rounding moves a vector of 384 numbers by a cosine of 0.001."""
    norms = np.sqrt(np.square(vectors, dtype=np.float64).sum(axis=1, keepdims=True))
    return np.rint(127 * vectors / np.maximum(norms, 1e-300)).astype(np.int8)
