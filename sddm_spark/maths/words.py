"""Which words to show for a topic."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.maths.geometry import row_of

TOP_WORDS = 10
_CONSIDERED = 200


def distinctive(topics: sp.csr_matrix, frequencies: np.ndarray, count: int = TOP_WORDS) -> list[np.ndarray]:
    """Each of (K, V) topics' word ids by falling p log(p / f): what each word adds to its divergence from the whole.

    A word must be both probable in the topic and more so than elsewhere. In a collection with a single theme p is f,
    and a small share of p itself keeps the most probable words in front.
    """
    chosen = []
    for k in range(topics.shape[0]):
        words, p = row_of(topics, k)
        if len(p) > _CONSIDERED:
            likely = p >= np.partition(p, -_CONSIDERED)[-_CONSIDERED]
            words, p = words[likely], p[likely]
        words, p = words[p > 0], p[p > 0]
        score = p * (np.log(p / np.maximum(frequencies[words], 1e-9)) + 0.05)
        chosen.append(words[np.lexsort((words, -score))[:count]])
    return chosen
