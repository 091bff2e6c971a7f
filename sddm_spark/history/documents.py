"""Documents as the history sees them, and what it asks of a yardstick."""

from dataclasses import dataclass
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
