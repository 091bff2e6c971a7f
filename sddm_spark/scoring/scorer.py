"""What an executor does to batches of documents."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.scoring.proportions import Mixture
from sddm_spark.scoring.topics import COLUMNS, period_topics
from sddm_spark.text import arrays
from sddm_spark.text.encoder import Encoder

ADDED = ("topic_proportions", "leading_topic")
SMALLEST = 0.001  # a smaller proportion is left out


@dataclass(frozen=True)
class Scorer:
    """Takes batches with `period`, `content` and the `kept` columns, and gives the kept and ADDED ones.

    If `topics` is None, they come among the documents: all rows are sorted by period, each period's topics first.
    """

    encoder: Encoder
    confirmed: frozenset[int]
    kept: list[str]
    topics: pa.Table | None

    def __call__(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        if self.topics is not None:
            yield from (self._scored(batch, self.topics) for batch in batches if len(batch))
            return
        held: list[pa.Table] = []
        for batch in filter(len, batches):
            is_topic = pc.is_valid(batch.column("topic_id"))
            topics = pa.concat_tables([*held, pa.Table.from_batches([batch]).select(COLUMNS).filter(is_topic)])
            if len(documents := batch.filter(pc.invert(is_topic))):
                yield self._scored(documents, topics)
            held = [_of_period(topics, batch.column("period")[-1])]

    def _scored(self, documents: pa.RecordBatch, topics: pa.Table) -> pa.RecordBatch:
        counts = self.encoder.counts(documents.column("content"))
        periods = documents.column("period").dictionary_encode()
        numbers = arrays.numbers(periods.indices, np.int32)
        found = []
        for number, period in enumerate(periods.dictionary):
            if not len(own := _of_period(topics, period)):
                raise UserError("The input or the model has changed since transform was called. Call it again.")
            ids, matrix = period_topics(own, self.confirmed, counts.shape[1])
            rows = np.flatnonzero(numbers == number)
            shares = _proportions(Mixture(matrix).assign(counts[rows]))
            found.append((rows[shares.row], ids[shares.col], shares.data))
        rows, ids, values = map(np.concatenate, zip(*found, strict=True))
        columns = [*map(documents.column, self.kept), *_added(len(documents), rows, ids, values)]
        return pa.RecordBatch.from_arrays(columns, [*self.kept, *ADDED])


def _of_period(topics: pa.Table, period: pa.Scalar) -> pa.Table:
    return topics.filter(pc.equal(topics["period"], period))


def _proportions(assigned: np.ndarray) -> sp.coo_matrix:
    """Rows that sum to one without their smallest values, or that are empty."""
    least = np.minimum(SMALLEST * assigned.sum(axis=1), assigned.max(axis=1))
    shares = sp.coo_matrix(np.where(assigned >= least[:, None], assigned, 0))
    shares.data /= np.bincount(shares.row, shares.data)[shares.row].astype(np.float32)
    return shares


def _added(length: int, rows: np.ndarray, ids: np.ndarray, values: np.ndarray) -> tuple[pa.Array, pa.Array]:
    """Each row's map, largest value first, and that value's id. Both are null for a row with no values."""
    order = np.lexsort((ids, -values, rows))
    ids, sizes = ids[order], np.bincount(rows, minlength=length)
    offsets = arrays.offsets_from(sizes).astype(np.int32)
    starts = arrays.from_numbers(offsets, valid=np.append(sizes > 0, True))
    maps = pa.MapArray.from_arrays(starts, arrays.from_numbers(ids), arrays.from_numbers(values[order]))
    return maps, arrays.from_numbers(np.append(ids, np.int32(0))[offsets[:-1]], valid=sizes > 0)
