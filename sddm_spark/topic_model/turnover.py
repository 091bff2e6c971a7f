"""Find the words that come to stay, or go for good, by themselves and not with their topics.

A topic that leans on such a word seems to rise or fall as the word does. So while topics are learned these words have
no say in where a document goes; they follow it, and a new word ends up in the topics of the word that it replaced.
Psychometrics treats a test's items so when they work differently in different groups, and calls it purification
(Lord, Applications of Item Response Theory to Practical Testing Problems, 1980).
A word that comes and then goes again has replaced nothing. It names an episode, and keeps its say.
"""

import numpy as np
import scipy.sparse as sp
from scipy.special import chdtrc, rel_entr

from sddm_spark.numerics.grouping import summing
from sddm_spark.statistics.false_discovery import adaptive_q_values
from sddm_spark.topic_model.kernel import Posterior
from sddm_spark.topic_model.parameters import EPOCHS, FALSELY_MUTED, LASTING, UNEXPLAINED, UNSTEADY


def unevenness(uses: sp.csr_matrix, periods: np.ndarray) -> np.ndarray:
    """(J,) how far the uses of some words or topics in (M, J) documents are from an even spread over time, in nats."""
    return Turnover(uses, periods).from_even


def contemporaneity(leading: np.ndarray, periods: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """(K, K) the Bhattacharyya coefficients between the spreads over time of the documents that topics lead.

    Each is raised by twice what chance would take from it, for topics with these (K,) numbers of `sources`.
    """
    epochs = np.unique(_epochs(periods), return_inverse=True)[1]
    documents = np.zeros((len(sources) + 1, epochs.max() + 1))
    np.add.at(documents, (leading, epochs), 1)
    roots = np.sqrt(documents / np.maximum(documents.sum(axis=1, keepdims=True), 1))[:-1]
    by_chance = epochs.max() / 8 / np.maximum(sources, 1)
    return np.minimum(roots @ roots.T + 2 * np.add.outer(by_chance, by_chance), 1)


def _epochs(periods: np.ndarray) -> np.ndarray:
    span = int(periods.max(initial=0)) + 1
    return periods * min(EPOCHS, span) // span


class Turnover:
    """For (M, V) counts and their (M,) periods."""

    def __init__(self, counts: sp.csr_matrix, periods: np.ndarray) -> None:
        used, self._epochs = np.unique(_epochs(periods), return_inverse=True)
        self._observed = (summing(self._epochs, len(used)).astype(np.float32) @ counts).toarray().T
        self._uses, self._size = self._observed.sum(axis=1), len(used)
        self.from_even = self._by_use(self._divergence(self._observed.sum(axis=0, keepdims=True) + 1e-9))

    def passing_words(self, table: np.ndarray, background: np.ndarray, posterior: Posterior) -> np.ndarray:
        """The ids of the words whose use changes for good, and not as the sizes of their topics predict."""
        width = table.shape[1]
        cells = posterior.candidates.astype(np.int64) * self._size + self._epochs[:, None]
        sizes = np.bincount(cells.ravel(), posterior.expected.ravel(), width * self._size).reshape(width, self._size)
        rates = sizes / np.maximum(table.sum(axis=0, dtype=np.float64), 1)[:, None]
        predicted = table @ rates.astype(np.float32) + np.outer(background, sizes[-1]) + 1e-9
        unexplained = self._divergence(predicted)
        is_passing = (self.from_even > UNSTEADY) & (self._by_use(unexplained) > UNEXPLAINED * self.from_even)
        by_chance_after_a_step = (self._size - 2) / 2
        is_passing &= self._best_step(predicted) > LASTING * (unexplained - by_chance_after_a_step)
        # The more words are seen to come and go, the less evidence it takes to think so of a rare one.
        tested = np.flatnonzero(self._uses > 1)
        p_values = chdtrc(max(self._size - 1, 1), 2 * np.maximum(unexplained[tested], 0))
        return tested[is_passing[tested] & (adaptive_q_values(p_values) <= FALSELY_MUTED)]

    def _divergence(self, predicted: np.ndarray) -> np.ndarray:
        """(V,) half the G statistic of each word's spread over the epochs against this one."""
        expected = self._uses[:, None] * predicted / predicted.sum(axis=1, keepdims=True)
        return rel_entr(self._observed, np.maximum(expected, 1e-30)).sum(axis=1)

    def _best_step(self, predicted: np.ndarray) -> np.ndarray:
        """(V,) the most of that divergence which one step in a word's rate accounts for."""
        uses, so_far = self._uses[:, None], self._observed.cumsum(axis=1)[:, :-1]
        expected = uses * predicted.cumsum(axis=1)[:, :-1] / predicted.sum(axis=1, keepdims=True)
        before = rel_entr(so_far, np.maximum(expected, 1e-9))
        after = rel_entr(uses - so_far, np.maximum(uses - expected, 1e-9))
        return (before + after).max(axis=1, initial=0)

    def _by_use(self, divergence: np.ndarray) -> np.ndarray:
        """The Kullback-Leibler divergence, less what chance gives on average."""
        return (divergence - (self._size - 1) / 2) / np.maximum(self._uses, 1)
