"""Documents' topic proportions, by the topics that measured the history."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark import inputs
from sddm_spark.engines.base import Batches
from sddm_spark.engines.batches import BATCH_BYTES, conformed, fields, sliced
from sddm_spark.errors import UserError
from sddm_spark.numerics.geometry import row_maxima
from sddm_spark.pipeline.embedding import STEP_BYTES
from sddm_spark.pipeline.encoding import whole_documents
from sddm_spark.scoring.columns import refuse_word_ids
from sddm_spark.scoring.proportions import Mixture, normalised
from sddm_spark.store.specification import Specification
from sddm_spark.tables import UNEXPLAINED
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import Assigner, Documents

ADDED = pa.schema({"topic_proportions": pa.map_(pa.int32(), pa.float32()), "leading_topic": pa.int32()})
SMALLEST = 0.001  # a smaller proportion is left out


class Scorer:
    """Adds the ADDED columns to batches of a table. A row's values depend on no other row.

    Args:
        schema: the table's. Its batches' columns are taken by position.
        shown_as: for each of the model's topics, the one that it is shown as, or UNEXPLAINED.
    """

    def __init__(self, schema: pa.Schema, spec: Specification, model: Assigner, shown_as: np.ndarray) -> None:
        if clashes := [name for name in schema.names if name.lower() in ADDED.names]:
            raise UserError(f"The input already has a column {clashes[0]!r}, which would be added. Rename or drop it.")
        spec = replace(spec, settings=spec.settings.replace(time_col=None))
        self._reader = inputs.BatchReader(schema, spec.settings)
        refuse_word_ids(self._reader, spec)
        self._read_schema = fields(schema, self._reader.columns)
        self._positions = [schema.names.index(name) for name in self._reader.columns]
        self._documents, self._model = whole_documents(spec), model
        self._batch_bytes = STEP_BYTES if spec.settings.embed == "documents" else BATCH_BYTES
        shown = np.flatnonzero(shown_as != UNEXPLAINED)
        self._topic_ids, places = np.unique(shown_as[shown].astype(np.int32), return_inverse=True)
        shape = len(shown_as), len(self._topic_ids)
        self._merging = sp.csr_matrix((np.ones(len(shown), np.float32), (shown, places)), shape)

    def score(self, batches: Batches) -> Batches:
        for batch in sliced(batches, self._batch_bytes):
            read = self._reader.read(conformed(batch.select(self._positions), self._read_schema))
            usable = arrays.from_numbers(np.arange(len(read)), valid=~arrays.is_valid(read.column("drop")))
            content = read.column("content")
            content = content.take(usable) if usable.null_count else content
            passages, rows = self._documents(content, read.column("vector") if "vector" in read.schema.names else None)
            added = _columns(self._proportions(passages, rows, len(batch)), self._topic_ids)
            yield pa.RecordBatch.from_arrays([*batch.columns, *added], [*batch.schema.names, *ADDED.names])

    def _proportions(self, passages: Documents, rows: np.ndarray, length: int) -> sp.csr_matrix:
        """(length, shown topics). Each document is the sum of its passages, weighted by their words."""
        if not len(self._topic_ids):
            return sp.csr_matrix((length, 0), dtype=np.float32)
        words = np.asarray(passages.counts.sum(axis=1)).ravel()
        summing = sp.csr_matrix((np.ones(len(rows), np.float32), (rows, np.arange(len(rows)))), (length, len(rows)))
        explained = summing @ sp.diags(words) @ self._model.assign(passages) @ self._merging
        explained.eliminate_zeros()
        # In these no topic stands out from the background. They get the topics that come nearest.
        unexplained = np.flatnonzero((np.diff(explained.indptr) == 0) & (summing @ words > 0))
        if len(unexplained):
            nearest = sp.coo_matrix(self._mixture.assign(summing[unexplained] @ passages.counts))
            explained += sp.csr_matrix((nearest.data, (unexplained[nearest.row], nearest.col)), explained.shape)
        shares = normalised(explained)
        largest = np.repeat(row_maxima(shares), np.diff(shares.indptr))
        shares.data[shares.data < np.minimum(SMALLEST, largest)] = 0
        return normalised(shares)

    @cached_property
    def _mixture(self) -> Mixture:
        return Mixture(self._merging.T @ self._model.counts)


def _columns(shares: sp.csr_matrix, topic_ids: np.ndarray) -> tuple[pa.Array, pa.Array]:
    """Each row's map, largest value first, and that value's id. Both are null for a row with no values."""
    sizes, offsets = np.diff(shares.indptr), shares.indptr.astype(np.int32)
    order = np.lexsort((shares.indices, -shares.data, arrays.expand(sizes)[0]))
    ids = topic_ids[shares.indices[order]]
    starts = arrays.from_numbers(offsets, valid=np.append(sizes > 0, True))
    maps = pa.MapArray.from_arrays(starts, arrays.from_numbers(ids), arrays.from_numbers(shares.data[order]))
    return maps, arrays.from_numbers(np.append(ids, np.int32(0))[offsets[:-1]], valid=sizes > 0)
