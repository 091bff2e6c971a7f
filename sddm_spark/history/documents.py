"""Documents as the history sees them, and what it asks of a yardstick."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True)
class Documents:
    """M documents or passages.

    Attributes:
        counts: (M, V) float32 word counts.
        sources: (M,) int64, equal for the passages of one document, and for one document in several groups.
        vectors: (M, D) int8 embeddings, 127 for 1; None in a model without them.
    """

    counts: sp.csr_matrix
    sources: np.ndarray
    vectors: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, rows: np.ndarray | slice) -> "Documents":
        return Documents(self.counts[rows], self.sources[rows], None if self.vectors is None else self.vectors[rows])


class Yardstick(Protocol):
    """The K topics by which every period is measured.

    Attributes:
        topic_ids: (K,) in rising order.
        counts: (K, V) each one's word counts.
        vectors: (K, D) each one's direction among the embeddings, or None.
    """

    topic_ids: np.ndarray
    counts: sp.csr_matrix
    vectors: np.ndarray | None

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """(M, K) the part of each document's words that each topic explains. The rest of a row is unexplained.

        A row depends on no other document.
        """


NEW = -1  # the id, while topics are learned, of one that no partition showed


@dataclass(frozen=True)
class Topics:
    """K topics as they are learned and stored.

    Attributes:
        ids: (K,)
        counts: (K, V) word counts.
        background: (V,) word frequencies, against which the topics stand out.
        vectors: (K, D) directions among the embeddings, or None.
        centre: (D,) the point from which those are seen, or None.
        hybrid: whether the words lead, and the vectors only help them.
    """

    ids: np.ndarray
    counts: sp.csr_matrix
    background: np.ndarray
    vectors: np.ndarray | None = None
    centre: np.ndarray | None = None
    hybrid: bool = False

    def __getitem__(self, rows: np.ndarray) -> "Topics":
        vectors = None if self.vectors is None else self.vectors[rows]
        return replace(self, ids=self.ids[rows], counts=self.counts[rows], vectors=vectors)


@dataclass(frozen=True)
class Options:
    """How to learn a yardstick.

    Attributes:
        part: the part of the model's documents that are being learned from.
        revise: whether topics may be joined, dropped and added.
        protected: ids that a user has named or edited, which are never dropped or joined.
        partial: whether the seeds come from periods that the documents lack, and so must keep their own words too.
        hybrid: whether the documents' vectors are only sums of their words' vectors.
    """

    granularity: float = 1.0
    threads: int = 1
    part: float = 1.0
    revise: bool = True
    protected: frozenset[int] = frozenset()
    partial: bool = False
    hybrid: bool = False
