"""What linking a period's local topics to the global ones gives."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True)
class Seeds:
    """The topics that a period's documents may use.

    Attributes:
        topic_ids: (C,) in rising order.
        counts: (C, V) word counts of the local topics that joined each; an empty row if none did.
        trusted: (C,) which of them are confirmed.
        documents: how many documents the local topics came from.
    """

    topic_ids: np.ndarray
    counts: sp.csr_matrix
    trusted: np.ndarray
    documents: int = 1

    @property
    def matched(self) -> np.ndarray:
        return np.diff(self.counts.indptr) > 0


@dataclass(frozen=True)
class Link:
    """Where one partition's K local topics went.

    Attributes:
        topic_ids: (K,) -1 for one that the paper's saturation left out.
        similarity: (K,) the cosine to the topic that it joined, with the whole period taken in.
        documents: (K,) how many documents each has.
        top_words: each one's most distinctive word ids.
    """

    topic_ids: np.ndarray
    similarity: np.ndarray
    documents: np.ndarray
    top_words: list[np.ndarray]
