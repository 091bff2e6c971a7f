"""Measures of one topic, by its M most probable words.

`together` is (M, M): the number of documents that have both words, with the most probable word first.
"""

import numpy as np
from scipy.stats import rankdata

_SMOOTHING = 0.01  # as in the R package stm
_EXCLUSIVITY_WEIGHT = 0.7  # the same


def semantic_coherence(together: np.ndarray) -> float:
    """Of Mimno, Wallach, Talley, Leenders and McCallum (2011). It is at most 0, for words that always come together.

    NaN if a word is in no document, since its pairs would then score as perfect.
    """
    if not together.diagonal().all():
        return np.nan
    rarer, commoner = np.tril_indices(len(together), -1)
    return float(np.log((together[rarer, commoner] + _SMOOTHING) / (together[commoner, commoner] + _SMOOTHING)).sum())


def npmi(together: np.ndarray, documents: int) -> float:
    """The pairs' mean normalised pointwise mutual information (Bouma, 2009), less those with an absent word."""
    alone = together.diagonal() / documents
    first, second = np.nonzero(np.triu(np.outer(alone, alone), 1))
    both = np.clip(together[first, second] / documents, 1e-12, 1 - 1e-12)
    return float(np.mean(np.log(alone[first] * alone[second]) / np.log(both) - 1)) if len(first) else np.nan


def exclusivity(topic: np.ndarray, totals: np.ndarray, words: np.ndarray) -> float:
    """The sum of the words' FREX (Bischof and Airoldi, 2012), as stm has it: at most M.

    FREX is the harmonic mean of a word's rank by its probability in the (V,) `topic`, and its rank by the topic's part
    of the word's (V,) `totals` over all topics.
    """
    parts = np.divide(topic, totals, out=np.zeros(len(topic)), where=totals > 0)
    exclusive, frequent = (rankdata(values)[words] / len(topic) for values in (parts, topic))
    return float((1 / (_EXCLUSIVITY_WEIGHT / exclusive + (1 - _EXCLUSIVITY_WEIGHT) / frequent)).sum())
