"""Add rows up by a key."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp


def summing(targets: np.ndarray, size: int, weights: np.ndarray | None = None) -> sp.csr_matrix:
    """(size, N): times N rows, it adds each to its target's row. A target of -1 is none."""
    weights = np.ones(len(targets), np.int64) if weights is None else weights
    used = np.flatnonzero(targets >= 0)
    return sp.csr_matrix((weights[used], (targets[used], used)), (size, len(targets)))


def places(items: Sequence, among: Sequence) -> np.ndarray:
    """Each item's position among the others, or -1."""
    position = {item: number for number, item in enumerate(among)}
    return np.array([position.get(item, -1) for item in items], np.int64)
