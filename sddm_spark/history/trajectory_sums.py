"""The filter's rows, summed by topic: the seeds from which the smoother starts."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.linking.linker import PATIENCE
from sddm_spark.numerics.geometry import entry_rows, widened
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import Topics

COLUMNS = ["period", "topic_id", "documents", "word_ids", "word_probs"]
WORDS = 200  # of each row
_UNIT = 1 << 20  # sums are whole numbers, so that they do not depend on how the periods were batched


@dataclass
class TrajectorySums:
    """What `trajectories` says of the topics, through the period `through`.

    Attributes:
        counts: (ids, V) int64: each topic's heaviest words in each period, weighted by its documents, and summed.
        confirmed: the ids that the matcher has confirmed.
    """

    counts: sp.csr_matrix = field(default_factory=lambda: sp.csr_matrix((0, 0), dtype=np.int64))
    confirmed: list[int] = field(default_factory=list)
    through: str = ""

    @property
    def ids(self) -> list[int]:
        """Of the topics that have words here."""
        return np.flatnonzero(np.diff(self.counts.indptr)).tolist()

    def add(self, trajectories: pa.Table, width: int) -> None:
        """Take in the rows of the periods that follow `through`."""
        if not len(trajectories):
            return
        rows = word_matrix(trajectories["word_ids"], trajectories["word_probs"], width)
        ids = arrays.numbers(trajectories["topic_id"].combine_chunks(), np.int64)
        documents = arrays.numbers(trajectories["documents"].combine_chunks(), np.float64) + 0.01
        row, place = arrays.expand(np.minimum(np.diff(rows.indptr), WORDS))  # a row is stored in falling order
        heavy = rows.indptr[row] + place
        values = (rows.data[heavy] * documents[row] * _UNIT).astype(np.int64)
        shape = max(self.counts.shape[0], int(ids.max()) + 1), width
        self.counts.resize(shape)
        self.counts = self.counts + sp.csr_matrix((values, (ids[row], rows.indices[heavy])), shape)
        self.through = pc.max(trajectories["period"]).as_py()

    def topics(self, ids: Collection[int], length: float, width: int) -> Topics:
        """Those of these topics that have words, for documents of `length` words. The background is all topics' sum."""
        known = np.array(sorted(set(ids) & set(self.ids)), np.int32)
        counts = widened(self.counts[known], width).astype(np.float32) * np.float32(length / _UNIT)
        background = np.bincount(self.counts.indices, self.counts.data, width)
        return Topics(known, counts, (background / max(background.sum(), 1)).astype(np.float32))

    def forget_idle(self, topics: pa.Table) -> None:
        """Empty the rows of the unconfirmed topics that the matcher has forgotten, which can never be confirmed."""
        ids, ends = topics["topic_id"].to_pylist(), topics["last_period"].to_pylist()
        recent = set(sorted(set(ends))[-PATIENCE - 1 :])
        wanted = {*self.confirmed, *(topic for topic, end in zip(ids, ends, strict=True) if end in recent)}
        self.counts.data[~np.isin(entry_rows(self.counts), list(wanted))] = 0
        self.counts.eliminate_zeros()


def word_matrix(word_ids: pa.ChunkedArray, values: pa.ChunkedArray, width: int) -> sp.csr_matrix:
    """Rows by words, from parallel list columns that are not empty."""
    ids, offsets = arrays.items_of(word_ids.combine_chunks())
    data = arrays.numbers(arrays.items_of(values.combine_chunks())[0], np.float32)
    columns = arrays.numbers(ids, np.int32)
    if columns.max(initial=0) >= width:  # SciPy would write out of bounds
        raise UserError("The model's topics have words that its vocabulary lacks. If it has just changed, try again.")
    return sp.csr_matrix((data.copy(), columns.copy(), offsets), (len(word_ids), width))
