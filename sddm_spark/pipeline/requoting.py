"""Share out a split topic's evidence among its parts. The documents are gone, so their excerpts decide."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sddm_spark.history.state import Hindsight
from sddm_spark.numerics.grouping import summing
from sddm_spark.pipeline.encoding import whole_documents
from sddm_spark.scoring.proportions import Mixture
from sddm_spark.store.specification import Specification


def requoted(evidence: pa.Table, spec: Specification, state: Hindsight, parts: list[int]) -> pa.Table:
    """`parts` has the old id first. A row whose excerpt does not say which part it is about is dropped."""
    rows = sorted(evidence.to_pylist(), key=lambda row: (row["period"], row["rank"]))
    own, others = (
        [row for row in rows if row["topic_id"] == parts[0]],
        [row for row in rows if row["topic_id"] != parts[0]],
    )
    if not own:
        return evidence
    by_words = replace(spec, settings=spec.settings.replace(embedder=None, embed=None, embedding_col=None, min_words=1))
    passages, places = whole_documents(by_words)(pa.array([row["excerpt"] or "" for row in own], pa.string()), None)
    model = Mixture(state.topics.counts[np.searchsorted(state.topics.ids, parts)])
    counts, ranks = (summing(places, len(own)) @ passages.counts).astype(np.float32), Counter[tuple[str, int]]()
    readable = np.flatnonzero(np.diff(counts.indptr))
    for row, part in zip(readable, model.assign(counts[readable]).argmax(axis=1), strict=True):
        ranks[slot := (own[row]["period"], parts[part])] += 1
        others.append(own[row] | {"topic_id": parts[part], "rank": ranks[slot]})
    return pa.Table.from_pylist(
        sorted(others, key=lambda row: (row["period"], row["topic_id"], row["rank"])), evidence.schema
    )
