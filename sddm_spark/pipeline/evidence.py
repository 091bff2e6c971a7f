"""The documents that are quoted for each topic in each period."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.geometry import entry_rows, heaviest
from sddm_spark.numerics.grouping import summing
from sddm_spark.pipeline.hindsight_passes import Groups, drawn
from sddm_spark.pipeline.originals import Originals
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import leading_topics

EVIDENCE = 4  # documents for each topic in each period
_SHORT = 10  # words added to each document's length, so that a very short one is not the best
_TELLING = 6  # words of a document, by which its excerpt is chosen


def choose_evidence(corpus: Rows, groups: Groups, hindsight: Hindsight, originals: Originals) -> Callable[[], pa.Table]:
    """The sample's documents that are most clearly about each topic in these periods.

    Returns the work that quotes them as rows of `evidence`. It reads the input again, and no longer needs `hindsight`.
    """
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
        return partial(pa.Table.from_batches, [], SCHEMAS["evidence"])
    keys = sample.keys[rows[best]]
    quotable = drawn(corpus, groups, sample.rates).select(["key", "id", "group", "excerpt", "drop"])
    found = pa.Table.from_batches(list(quotable.results(partial(_quoted, keys))))
    stored = arrays.numbers(found["key"].combine_chunks(), np.int64)
    by_key = np.argsort(stored)
    found = found.take(arrays.from_numbers(by_key[np.searchsorted(stored[by_key], keys)]))
    labels = arrays.from_strings(periods).take(arrays.from_numbers(sample.periods[rows[best]]))
    telling = _telling_words(hindsight, shown, leading[best], sample.documents.counts[rows[best]])
    columns = [
        labels,
        arrays.from_numbers(ids[leading[best]]),
        arrays.from_numbers(ranks.astype(np.int32) + 1),
        found["id"],
        found["group"],
        arrays.from_numbers(np.round(scores[best], 6)),
    ]

    def quoted() -> pa.Table:
        excerpts_and_links = originals.quoted(found.append_column("period", labels), telling)
        return pa.Table.from_arrays([*columns, *excerpts_and_links], SCHEMAS["evidence"].names).cast(
            SCHEMAS["evidence"]
        )

    return quoted


def _telling_words(hindsight: Hindsight, shown: np.ndarray, topics: np.ndarray, counts: sp.csr_matrix) -> sp.csr_matrix:
    """(M, V) the few words of each document that most mark its topic, by p log(p / frequency).

    Args:
        shown: (K,) the position of the topic that each measured one is part of.
        topics: (M,) the documents' topics, by those positions.
    """
    learned = hindsight.topics
    ids = np.array([*learned.ids, *hindsight.anchors], np.int64)
    measured = sp.vstack([learned.counts, *([hindsight.guide_counts] if hindsight.anchors else [])], format="csr")
    weights = (summing(shown[np.searchsorted(hindsight.topic_ids, ids)], shown.max() + 1) @ measured).tocsr()
    probs = weights.data / np.asarray(weights.sum(axis=1)).ravel()[entry_rows(weights)]
    weights.data = probs * np.log(np.maximum(probs / np.maximum(learned.background[weights.indices], 1e-9), 1))
    weights.sort_indices()
    own = np.asarray(weights[topics[entry_rows(counts)], counts.indices]).ravel()
    return heaviest(sp.csr_matrix((own, counts.indices, counts.indptr), counts.shape), _TELLING)


def _quoted(keys: np.ndarray, batches: Batches) -> Iterator[pa.RecordBatch]:
    wanted = arrays.from_numbers(keys)
    for batch in merged(batches):
        found = batch.filter(pc.and_(pc.is_in(batch.column("key"), wanted), pc.is_null(batch.column("drop"))))
        if len(found):
            yield found
