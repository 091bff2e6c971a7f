"""The documents that are quoted for each topic in each period."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.grouping import summing
from sddm_spark.pipeline.hindsight_passes import Groups, drawn
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import leading_topics

EVIDENCE = 2  # documents for each topic in each period
_SHORT = 10  # words added to each document's length, so that a very short one is not the best


def find_evidence(corpus: Rows, groups: Groups, hindsight: Hindsight) -> pa.Table:
    """Rows of `evidence` for these periods: the sample's documents that are most clearly about each topic."""
    sample, periods = hindsight.sample, hindsight.periods
    rows = np.flatnonzero(np.array([period in groups for period in periods])[sample.periods])
    ids, shown = np.unique([*map(hindsight.resolved, hindsight.topic_ids.tolist())], return_inverse=True)
    proportions, lengths = (hindsight.proportions[rows] @ summing(shown, len(ids)).T).tocsr(), sample.lengths[rows]
    leading = leading_topics(proportions, LEADS * UNIT)
    scores = proportions.max(axis=1).toarray().ravel() / UNIT * lengths / (lengths + _SHORT) if len(rows) else lengths
    slots = sample.periods[rows] * proportions.shape[1] + leading
    order = np.flatnonzero(leading >= 0)
    order = order[np.lexsort((sample.keys[rows[order]], -scores[order], slots[order]))]
    # One passage from each source, and then the best few.
    order = order[
        np.sort(np.unique(sample.units[rows[order]] * proportions.shape[1] + leading[order], return_index=True)[1])
    ]
    ranks = np.arange(len(order)) - np.searchsorted(slots[order], slots[order])
    best, ranks = order[ranks < EVIDENCE], ranks[ranks < EVIDENCE]
    if not len(best):
        return pa.Table.from_batches([], SCHEMAS["evidence"])
    keys = sample.keys[rows[best]]
    quotable = drawn(corpus, groups, sample.rates).select(["key", "id", "group", "excerpt", "drop"])
    found = pa.Table.from_batches(list(quotable.results(partial(_quoted, keys))))
    stored = arrays.numbers(found["key"].combine_chunks(), np.int64)
    by_key = np.argsort(stored)
    found = found.take(arrays.from_numbers(by_key[np.searchsorted(stored[by_key], keys)]))
    columns = [
        arrays.from_strings(periods).take(arrays.from_numbers(sample.periods[rows[best]])),
        arrays.from_numbers(ids[leading[best]]),
        arrays.from_numbers(ranks.astype(np.int32) + 1),
        found["id"],
        found["group"],
        arrays.from_numbers(np.round(scores[best], 6)),
        found["excerpt"],
    ]
    return pa.Table.from_arrays(columns, SCHEMAS["evidence"].names).cast(SCHEMAS["evidence"])


def _quoted(keys: np.ndarray, batches: Batches) -> Iterator[pa.RecordBatch]:
    wanted = arrays.from_numbers(keys)
    for batch in merged(batches):
        found = batch.filter(pc.and_(pc.is_in(batch.column("key"), wanted), pc.is_null(batch.column("drop"))))
        if len(found):
            yield found
