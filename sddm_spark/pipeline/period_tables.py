"""A period's results as rows of the tables."""

from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.linking.seeds import Link
from sddm_spark.pipeline.corpus import PeriodCensus
from sddm_spark.pipeline.lifetimes import Lifetimes
from sddm_spark.pipeline.shares import Shares
from sddm_spark.refinement.inference import UNIT
from sddm_spark.refinement.refiner import Refined
from sddm_spark.tables import FORMAT_VERSION, SCHEMAS

SMALLEST_SHARE = 1e-4  # of a group, to have a row in `shares`


def trajectories(period: str, refined: Refined, tally: Shares, lives: Lifetimes, words: pa.Array) -> pa.Table:
    columns, matrix = np.searchsorted(tally.topic_ids, refined.topic_ids), refined.topics
    offsets = matrix.indptr.astype(np.int32)
    return _table(
        "trajectories",
        period,
        topic_id=refined.topic_ids,
        share=tally.words.sum(axis=0)[columns] / tally.words.sum(),
        documents=tally.documents.sum(axis=0)[columns] / UNIT,
        status=[lives.status(topic) for topic in refined.topic_ids.tolist()],
        drift=pa.array(refined.drift, from_pandas=True),
        top_words=_spelled(refined.top_words, words),
        word_ids=pa.ListArray.from_arrays(offsets, matrix.indices.astype(np.int32, copy=False)),
        word_probs=pa.ListArray.from_arrays(offsets, matrix.data),
    )


def shares(period: str, topic_ids: np.ndarray, tally: Shares, groups: list[str]) -> pa.Table:
    columns = np.searchsorted(tally.topic_ids, topic_ids)
    share = tally.words[:, columns] / np.maximum(tally.words.sum(axis=1, keepdims=True), 1)
    group, topic = np.nonzero(share >= SMALLEST_SHARE)
    return _table(
        "shares",
        period,
        topic_id=topic_ids[topic],
        group=pa.array(groups, pa.string()).take(group),
        share=share[group, topic],
        documents=tally.documents[group, columns[topic]] / UNIT,
    )


def examples(period: str, topic_ids: np.ndarray, tally: Shares) -> pa.Table:
    names = "period", "topic_id", "rank", "score", "document_id", "group", "excerpt"
    found = [
        dict(zip(names, (period, topic, rank, *example), strict=True))
        for topic in topic_ids.tolist()
        for rank, example in enumerate(tally.examples(topic), start=1)
    ]
    return pa.Table.from_pylist(found, SCHEMAS["examples"])


def matches(period: str, links: dict[str, Link], words: pa.Array) -> pa.Table:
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


def state(period: str, packed: bytes) -> pa.Table:
    return pa.table({"period": [period], "state": [packed]}, SCHEMAS["state"])


def commit(period: str, census: PeriodCensus, input_rows: int, settings: str) -> pa.Table:
    row = {
        "period": period,
        "documents_read": census.read,
        "documents_used": census.used,
        "dropped": sorted(census.dropped.items()),
        "input_rows": input_rows,
        "fingerprint": census.fingerprint,
        "settings": settings,
        "format_version": FORMAT_VERSION,
    }
    return pa.Table.from_pylist([row], SCHEMAS["commits"])


def vocabulary(words: pa.Array) -> pa.Table:
    return pa.table({"word_id": np.arange(len(words), dtype=np.int32), "word": words}, SCHEMAS["vocabulary"])


def _table(name: str, period: str, **columns: Any) -> pa.Table:
    table = pa.table({"period": pa.repeat(period, len(columns["topic_id"])), **columns})
    return table.select(SCHEMAS[name].names).cast(SCHEMAS[name])


def _spelled(word_ids: list[np.ndarray], words: pa.Array) -> pa.Array:
    offsets = np.cumsum([0, *map(len, word_ids)], dtype=np.int32)
    return pa.ListArray.from_arrays(offsets, words.take(np.concatenate(word_ids)))
