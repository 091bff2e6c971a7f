"""The documents that are quoted for each topic in each period."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.history.exemplars import Measured, together
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.geometry import entry_rows, heaviest, row_maxima
from sddm_spark.numerics.grouping import summing
from sddm_spark.pipeline.hindsight_passes import Groups, drawn
from sddm_spark.pipeline.originals import Originals
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import leading_topics

EVIDENCE = 4  # documents for each topic in each period
_SHORT = 10  # words added to each document's length, so that a very short one is not the best
_TELLING = 6  # words of a document, by which its excerpt is chosen


def choose_evidence(
    corpus: Rows, groups: Groups, hindsight: Hindsight, exemplars: Measured, originals: Originals
) -> Callable[[], pa.Table]:
    """Of the sample's documents in these periods, and the `exemplars`, those most clearly about each topic.

    Returns the work that quotes them as rows of `evidence`. It reads the input again, and no longer needs `hindsight`.
    """
    ids, shown = np.unique([*map(hindsight.resolved, hindsight.topic_ids.tolist())], return_inverse=True)
    adding, sampled = summing(shown, len(ids)).T.tocsr(), Measured(hindsight.sample, hindsight.proportions)
    candidates = together([sampled.rows(np.sort(_ranked(sampled, adding, groups)[0])), exemplars])
    best, leading, ranks, scores = _ranked(candidates, adding, groups)
    if not len(best):
        return partial(pa.Table.from_batches, [], SCHEMAS["evidence"])
    sample = candidates.sample[best]
    keys, rates = sample.keys, dict.fromkeys(groups, 1.0) if len(exemplars.sample) else sample.rates
    quotable = drawn(corpus, groups, rates).select(["key", "id", "group", "excerpt", "drop"])
    found = pa.Table.from_batches(list(quotable.results(partial(_quoted, keys))))
    stored = arrays.numbers(found["key"].combine_chunks(), np.int64)
    by_key = np.argsort(stored)
    found = found.take(arrays.from_numbers(by_key[np.searchsorted(stored[by_key], keys)]))
    labels = arrays.from_strings(list(sample.rates)).take(arrays.from_numbers(sample.periods))
    telling = _telling_words(hindsight, shown, leading, sample.documents.counts)
    columns = [
        labels,
        arrays.from_numbers(ids[leading]),
        arrays.from_numbers(ranks.astype(np.int32) + 1),
        found["id"],
        found["group"],
        arrays.from_numbers(np.round(scores, 6)),
    ]

    def quoted() -> pa.Table:
        excerpts_and_links = originals.quoted(found.append_column("period", labels), telling)
        return pa.Table.from_arrays([*columns, *excerpts_and_links], SCHEMAS["evidence"].names).cast(
            SCHEMAS["evidence"]
        )

    return quoted


def _ranked(documents: Measured, adding: sp.csr_matrix, groups: Groups) -> tuple[np.ndarray, ...]:
    """The rows of each shown topic's best documents in each of these periods; and their topics, ranks and scores."""
    sample, rows = documents.sample, np.flatnonzero(documents.sample.is_within(groups))
    proportions, lengths = documents.proportions[rows] @ adding, sample.lengths[rows]
    leading, topics = leading_topics(proportions, LEADS * UNIT), adding.shape[1]
    scores = row_maxima(proportions) / UNIT * lengths / (lengths + _SHORT)
    slots, order = sample.periods[rows] * topics + leading, np.flatnonzero(leading >= 0)
    order = order[np.lexsort((sample.keys[rows[order]], -scores[order], slots[order]))]
    # One passage from each source, and then the best few.
    order = order[np.sort(np.unique(sample.units[rows[order]] * topics + leading[order], return_index=True)[1])]
    ranks = np.arange(len(order)) - np.searchsorted(slots[order], slots[order])
    best = order[ranks < EVIDENCE]
    return rows[best], leading[best], ranks[ranks < EVIDENCE], scores[best]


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
