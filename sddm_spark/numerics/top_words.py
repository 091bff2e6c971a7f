"""Which words to show for a topic."""

from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from sddm_spark.numerics.geometry import entry_rows, heaviest

TOP_WORDS = 10
CONSIDERED = 200  # of a topic's most probable words


def distinctive(topics: sp.csr_matrix, frequencies: np.ndarray, count: int = TOP_WORDS) -> list[np.ndarray]:
    """Each of (K, V) topics' word ids by falling p log(p / f): what each word adds to its divergence from the whole.

    A word must be both probable in the topic and more so than elsewhere. In a collection with a single theme p is f,
    and a small share of p itself keeps the most probable words in front.
    """
    scores = heaviest(topics, CONSIDERED)
    scores.data *= np.log(scores.data / np.maximum(frequencies[scores.indices], 1e-9)) + 0.05
    best = heaviest(scores, count, above=-np.inf)
    rows = entry_rows(best)
    ranked = best.indices[np.lexsort((best.indices, -best.data, rows))]
    return [ranked[start:end][:count] for start, end in pairwise(best.indptr.tolist())]
