"""Each topic's coherence and exclusivity. Words are counted on the executors, in every document."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.numerics.top_words import TOP_WORDS
from sddm_spark.scoring.by_topic import Counting, lifelong_words, most_probable, titled_topics, titles_of
from sddm_spark.scoring.columns import with_options
from sddm_spark.scoring.evaluation import for_words
from sddm_spark.scoring.proportions import normalised
from sddm_spark.statistics.coherence import exclusivity, npmi, semantic_coherence
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

_MEASURES = dict.fromkeys(("coherence", "npmi", "exclusivity"), pa.float64())
QUALITY = pa.schema(
    {"topic_id": pa.int32(), "label": pa.string(), **_MEASURES, "words": pa.list_(pa.string()), "named_by": pa.string()}
)


def topic_quality(store: Store, table: Rows, **options: Any) -> pa.Table:
    """Rows of QUALITY. `options` are those of `transform`."""
    spec = for_words(with_options(Specification.of(store), options))
    topics = normalised(lifelong_words(store, len(spec.words)))
    top, counting = most_probable(topics, TOP_WORDS), Counting(table.schema, spec)
    parts = list(table.select(counting.columns).results(partial(_co_occurrences, counting, top)))
    if not (documents := sum(count for count, _ in parts)):
        raise UserError("No document has any of the model's words. Check --text-col, and the documents' language.")
    together, totals = np.sum([pairs for _, pairs in parts], axis=0), np.asarray(topics.sum(axis=0)).ravel()
    rows = []
    for position, (head, words) in enumerate(zip(titles_of(store, titled_topics(store)).values(), top, strict=True)):
        pairs = together[position, : len(words), : len(words)]
        measures = (
            semantic_coherence(pairs),
            npmi(pairs, documents),
            exclusivity(topics[position].toarray().ravel(), totals, words),
        )
        known = {name: None if np.isnan(value) else value for name, value in zip(_MEASURES, measures, strict=True)}
        rows.append({**head, **known, "words": [spec.words[w] for w in words]})
    return pa.Table.from_pylist(rows, QUALITY)


def _co_occurrences(counting: Counting, top: list[np.ndarray], batches: Batches) -> Iterator[tuple[int, np.ndarray]]:
    """The number of passages that have words, and of those that have each pair of each topic's top words."""
    passages, together = 0, np.zeros((len(top), TOP_WORDS, TOP_WORDS), np.int64)
    for batch in counting.sliced(batches):
        counts = counting.read(batch)[1].counts
        present = (counts > 0).astype(np.int64).tocsc()
        passages += int(np.count_nonzero(np.diff(counts.indptr)))
        for pairs, words in zip(together, top, strict=True):
            own = present[:, words]
            pairs[: len(words), : len(words)] += (own.T @ own).toarray()
    yield passages, together
