"""A batch's results as rows of the forward tables: what was known at the end of each period."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.linking.seeds import Link
from sddm_spark.pipeline.batch import Batch
from sddm_spark.pipeline.state import state_table
from sddm_spark.pipeline.topics_table import TopicTotals
from sddm_spark.pipeline.usage import PeriodUsage
from sddm_spark.tables import SCHEMAS
from sddm_spark.topic_model.filter import Refined
from sddm_spark.topic_model.online_kernel import UNIT

SMALLEST_SHARE = 1e-4  # of a group, to have a row in `shares`


def forward_tables(batch: Batch, totals: TopicTotals, vocabulary: list[str]) -> dict[str, pa.Table]:
    """`totals` moves on past the batch's periods, and the batch lets go of what the tables now hold."""
    words, parts = pa.array(vocabulary, pa.string()), defaultdict(list)
    for plan in (plan for plan in batch.plans if plan.partitions):
        period, topics, usage = plan.period, batch.topics.pop(plan.period), batch.usage.pop(plan.period)
        parts["trajectories"].append(_trajectories(period, topics, usage, totals, words))
        parts["shares"].append(_shares(period, topics.topic_ids, usage, list(plan.limits)))
        parts["examples"].append(_examples(period, topics.topic_ids, usage))
        parts["matches"].append(_matches(period, batch.links[period], words))
        parts["state"].append(state_table(period, batch.linker_states.pop(period), topics.masses))
        totals.add(parts["trajectories"][-1])
    tables = {name: pa.concat_tables(pieces) for name, pieces in parts.items()}
    return tables | {"topics": totals.table(batch.confirmed)}


def _trajectories(period: str, refined: Refined, usage: PeriodUsage, totals: TopicTotals, words: pa.Array) -> pa.Table:
    columns, matrix = np.searchsorted(usage.topic_ids, refined.topic_ids), refined.topics
    offsets = matrix.indptr.astype(np.int32)
    return _table(
        "trajectories",
        period,
        topic_id=refined.topic_ids,
        share=usage.words.sum(axis=0)[columns] / usage.words.sum(),
        documents=usage.documents.sum(axis=0)[columns] / UNIT,
        status=[totals.status(topic) for topic in refined.topic_ids.tolist()],
        drift=pa.array(refined.drift, from_pandas=True),
        top_words=_spelled(refined.top_words, words),
        word_ids=pa.ListArray.from_arrays(offsets, matrix.indices.astype(np.int32, copy=False)),
        word_probs=pa.ListArray.from_arrays(offsets, matrix.data),
    )


def _shares(period: str, topic_ids: np.ndarray, usage: PeriodUsage, groups: list[str]) -> pa.Table:
    columns = np.searchsorted(usage.topic_ids, topic_ids)
    share = usage.words[:, columns] / np.maximum(usage.words.sum(axis=1, keepdims=True), 1)
    group, topic = np.nonzero(share >= SMALLEST_SHARE)
    return _table(
        "shares",
        period,
        topic_id=topic_ids[topic],
        group=pa.array(groups, pa.string()).take(group),
        share=share[group, topic],
        documents=usage.documents[group, columns[topic]] / UNIT,
    )


def _examples(period: str, topic_ids: np.ndarray, usage: PeriodUsage) -> pa.Table:
    names = "period", "topic_id", "rank", "score", "document_id", "group", "excerpt"
    found = [
        dict(zip(names, (period, topic, rank, *example), strict=True))
        for topic in topic_ids.tolist()
        for rank, example in enumerate(usage.examples(topic), start=1)
    ]
    return pa.Table.from_pylist(found, SCHEMAS["examples"])


def _matches(period: str, links: dict[str, Link], words: pa.Array) -> pa.Table:
    """A local topic that the paper's saturation left out has no topic and no similarity."""
    sizes = [len(link.topic_ids) for link in links.values()]
    topic_ids = np.concatenate([link.topic_ids for link in links.values()])
    return _table(
        "matches",
        period,
        topic_id=pa.array(topic_ids, mask=topic_ids < 0),
        group=pa.array(list(links), pa.string()).take(np.repeat(np.arange(len(sizes)), sizes)),
        local_topic=np.concatenate([np.arange(size) for size in sizes]),
        similarity=pa.array(np.concatenate([link.similarity for link in links.values()]), from_pandas=True),
        documents=np.concatenate([link.documents for link in links.values()]),
        top_words=_spelled([top for link in links.values() for top in link.top_words], words),
    )


def _table(name: str, period: str, **columns: Any) -> pa.Table:
    table = pa.table({"period": pa.repeat(period, len(columns["topic_id"])), **columns})
    return table.select(SCHEMAS[name].names).cast(SCHEMAS[name])


def _spelled(word_ids: list[np.ndarray], words: pa.Array) -> pa.Array:
    offsets = np.cumsum([0, *map(len, word_ids)], dtype=np.int32)
    return pa.ListArray.from_arrays(offsets, words.take(np.concatenate(word_ids)))
