"""Share each document's words among topics, and learn the topics' word counts on the way."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.topic_model.kernel import Rows
from sddm_spark.topic_model.online_kernel import CANDIDATES, Given, Table, read_documents

_ROW_BLOCK = 32  # floats that the vectorised loops take at a time; what is left over would go one by one


class Usage(NamedTuple):
    """How M documents in G groups use K topics.

    Attributes:
        words: (G, K) each group's words in each topic, times UNIT.
        documents: (G, K) the same with each document counting as one.
        leading: (M,) each document's largest topic.
        length: (M,) its number of words.
        proportion: (M,) the share of its words in that topic.
        gain: (M,) the log-likelihood that it would lose if that topic were replaced by the background.
    """

    words: np.ndarray
    documents: np.ndarray
    leading: np.ndarray
    length: np.ndarray
    proportion: np.ndarray
    gain: np.ndarray


class Learner:
    """Topics as word counts, to which each document adds as soon as it is read.

    A topic that is not `trusted` competes for words, but the trusted ones learn as if it were absent: most such topics
    never return, and would take away what they had learned.

    Args:
        table: (V, K) counts to start from. The attribute of that name is a copy that learns, and may be changed.
        background: (V,) word frequencies.
        revisited: the documents that will be read more than once, which must be the first ones of each `read`.
    """

    def __init__(
        self, table: np.ndarray, background: np.ndarray, trusted: np.ndarray, revisited: sp.csr_matrix | None = None
    ) -> None:
        words, topics = table.shape
        self._padded = np.zeros((words, topics + -topics % _ROW_BLOCK), np.float32)
        self.table, self._background, self._trusted = self._padded[:, :topics], background.astype(np.float32), trusted
        self.table[:] = table
        documents, entries = (0, 0) if revisited is None else (revisited.shape[0], revisited.nnz)
        self._given = Given(np.zeros((documents, CANDIDATES), np.uint32), np.zeros((entries, CANDIDATES), np.float32))

    def read(self, counts: sp.csr_matrix, groups: np.ndarray, learn: bool = True) -> Usage:
        """One pass over (M, V) counts, whose (M,) groups are numbered from 0."""
        size, shape = counts.shape[0], (int(groups.max()) + 1, self.table.shape[1])
        usage = Usage(
            np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(size, np.int64), *np.zeros((3, size))
        )
        topics = Table(self._padded, self.table.sum(axis=0, dtype=np.float64), self._background, self._trusted)
        read_documents(Rows.of(counts), groups.astype(np.int64), topics, learn, self._given, usage)
        return usage
