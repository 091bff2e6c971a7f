"""What CoSAC finds in one partition."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True)
class LocalTopics:
    """
    Attributes:
        topics: (K, V) word probabilities. Under the default preset a row holds only its topic's heaviest words.
        documents: (K,) how many documents each topic has.
        mean: (1, V) the mean of the partition's documents, each divided by its length.
        size: how many documents the partition has.
        length: their mean length in words.
        vectors: (K, D) the mean embedding of each topic's documents; None in a model without embeddings.
        centre: (D,) the mean embedding of the partition's documents, or None.
    """

    topics: sp.csr_matrix
    documents: np.ndarray
    mean: sp.csr_matrix
    size: int
    length: float
    vectors: np.ndarray | None = None
    centre: np.ndarray | None = None
