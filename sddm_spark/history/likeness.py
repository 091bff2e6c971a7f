"""How alike topics' words are."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest, word_weights

WORDS = 100


def likeness(counts: sp.csr_matrix, background: np.ndarray) -> np.ndarray:
    """(K, K) cosines between (K, V) topics' weighted excesses over the background, as in matching."""
    masses = np.asarray(counts.sum(axis=1, dtype=np.float64)).ravel()
    excess = (counts.data / masses[entry_rows(counts)] - 0.9 * background[counts.indices]).astype(np.float32)
    excess *= word_weights(background).astype(np.float32)[counts.indices]
    directions = heaviest(sp.csr_matrix((excess, counts.indices, counts.indptr), counts.shape), WORDS)
    products = (directions @ directions.T).toarray()
    lengths = np.sqrt(np.maximum(products.diagonal(), 1e-18))
    return products / np.outer(lengths, lengths)
