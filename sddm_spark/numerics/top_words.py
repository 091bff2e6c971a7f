"""Which words to show for a topic."""

from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest

TOP_WORDS = 10
CONSIDERED = 200  # of a topic's most probable words


def distinctiveness(probabilities: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """p log(p / f): what each word adds to its topic's divergence from the whole.

    A word must be both probable in the topic and more so than elsewhere. In a collection with a single theme p is f,
    and a small share of p itself keeps the most probable words in front.
    """
    return probabilities * (np.log(np.maximum(probabilities, 1e-30) / np.maximum(frequencies, 1e-9)) + 0.05)


def distinctive(topics: sp.csr_matrix, frequencies: np.ndarray, count: int = TOP_WORDS) -> list[np.ndarray]:
    """Each of (K, V) topics' word ids by falling `distinctiveness`."""
    scores = heaviest(topics, CONSIDERED)
    scores.data[:] = distinctiveness(scores.data, frequencies[scores.indices])
    best = heaviest(scores, count, above=-np.inf)
    rows = entry_rows(best)
    ranked = best.indices[np.lexsort((best.indices, -best.data, rows))]
    return [ranked[start:end][:count] for start, end in pairwise(best.indptr.tolist())]
