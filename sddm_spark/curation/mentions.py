"""Which words the documents of each topic have, by which its label is checked."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.similarity import probabilities
from sddm_spark.history.sample import Sample
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.grouping import summing
from sddm_spark.topic_model.topics import leading_topics

FEW = 20  # documents, whose words count for half of what a great many would


@dataclass(frozen=True)
class Mentions:
    """Numbers of documents, among those that each of K topics leads in T periods.

    Attributes:
        documents: (K, T) all of them.
        life, last: (K, V) those that have each word: in all periods, and in the last.
        sizes, rates: (T,) each period's documents of any topic or none, and (T, V) the part of them with each word.
    """

    documents: sp.csr_matrix
    life: sp.csr_matrix
    last: sp.csr_matrix
    sizes: np.ndarray
    rates: sp.csr_matrix

    @classmethod
    def of(cls, sample: Sample, proportions: sp.csr_matrix) -> "Mentions":
        """From the sample, and its documents' (M, K) proportions times UNIT."""
        counts, ones = sample.documents.counts, np.ones(len(sample), np.float32)
        has = sp.csr_matrix((np.ones(counts.nnz, np.float32), counts.indices, counts.indptr), counts.shape)
        led = summing(leading_topics(proportions.tocsr(), LEADS * UNIT), proportions.shape[1], ones)
        dated, first = (
            summing(sample.periods, len(sample.rates), ones),
            sample.periods.searchsorted(len(sample.rates) - 1),
        )
        sizes = np.maximum(np.diff(dated.indptr), 1)
        return cls(led @ dated.T, led @ has, led[:, first:] @ has[first:], sizes, sp.diags(1 / sizes) @ (dated @ has))

    def of_sets(self, members: sp.csr_matrix) -> "Mentions":
        """The same for (J, K) sets of topics."""
        return replace(self, documents=members @ self.documents, life=members @ self.life, last=members @ self.last)

    def blended(self, counts: sp.csr_matrix) -> sp.csr_matrix:
        """(K, V) word counts, moved up to half way to the words of the documents, which are what a reader sees."""
        led, sizes = (np.asarray(each.sum(axis=1)).ravel() for each in (self.documents, counts))
        part = led / (led + FEW) / 2
        return (sp.diags(1 - part) @ counts + sp.diags(part * sizes) @ probabilities(self.life)).tocsr()

    def excess(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(K, words) the documents with each word beyond what their periods' rates would give: in all, and in the last.

        So a habit of the time, such as a form of address, does not pass for part of a subject of that time. A topic
        that is smaller than usual in the last period has none there: such documents may be what is left of a dead one.
        """
        rates, documents = self.rates[:, words].toarray(), self.documents.toarray()
        is_current = documents[:, -1] / self.sizes[-1] >= documents.sum(axis=1) / self.sizes.sum()
        life = self.life[:, words].toarray() - documents @ rates
        last = self.last[:, words].toarray() - documents[:, -1:] * rates[-1]
        return np.maximum(life, 0), np.maximum(last, 0) * is_current[:, None]
