"""Run CoSAC on each partition of a batch of periods, in a pandas UDF."""

import dataclasses
import pickle
from functools import partial

import numpy as np
import pandas as pd
from pyspark.sql import functions as F

from sddm_spark.cones.cosac import cosac
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.cones.published import published_cosac
from sddm_spark.engines.balance import balance
from sddm_spark.numerics.jit import one_thread
from sddm_spark.numerics.packing import unpack
from sddm_spark.pipeline.corpus import Corpus
from sddm_spark.pipeline.plan import PeriodPlan
from sddm_spark.pipeline.sampling import within_limits
from sddm_spark.settings import Settings

_OVERHEAD = 50_000  # of a call, in bytes of documents


def find_local_topics(
    corpus: Corpus, batch: list[PeriodPlan], width: int, settings: Settings, tasks: int
) -> dict[str, dict[str, LocalTopics]]:
    """Local topics by period and partition. The number of tasks is explicit, so adaptive execution keeps it."""
    slots = [(plan.period, partition) for plan in batch for partition in plan.partitions]
    if not slots:
        return {}
    tasks = min(tasks, len(slots))
    homes = balance([_OVERHEAD + partition.bytes for _, partition in slots], tasks)
    cells = [
        {"period": period, "group": group, "limit": limit, "slot": slot, "task": homes[slot]}
        for slot, (period, partition) in enumerate(slots)
        for group, limit in partition.limits.items()
    ]
    documents = within_limits(corpus(batch[0].period, batch[-1].period), cells)
    placed = documents.select(F.col("task").cast("int"), "slot", "key", "words").repartition(tasks, "task")
    fitted = placed.groupBy("task", "slot").applyInPandas(_udf(width, settings), "slot bigint, topics binary")
    found = {row.slot: pickle.loads(row.topics) for row in fitted.collect()}
    result: dict[str, dict[str, LocalTopics]] = {}
    for slot, (period, partition) in enumerate(slots):
        result.setdefault(period, {})[partition.name] = _scaled(found[slot], partition.rate)
    return result


def _udf(width: int, settings: Settings):  # type: ignore[no-untyped-def]
    """Without type hints, from which pyspark would try to guess another kind of UDF."""
    find = published_cosac if settings.is_published else partial(cosac, granularity=settings.granularity)
    seed = np.uint64(2 * settings.seed + 1)

    def fit_partition(rows):  # type: ignore[no-untyped-def]
        order = np.argsort(rows["key"].to_numpy().view(np.uint64) * seed, kind="stable")
        words = rows["words"].to_numpy()[order]
        offsets = np.cumsum([0, *map(len, words)]) // 4
        with one_thread():
            topics = find(unpack(np.frombuffer(b"".join(words), "<u4"), offsets, width))
        return pd.DataFrame({"slot": [rows["slot"].iloc[0]], "topics": [pickle.dumps(topics)]})

    return fit_partition


def _scaled(found: LocalTopics, rate: float) -> LocalTopics:
    """A sample's topics, with the whole partition's numbers of documents."""
    documents = np.round(found.documents / rate).astype(int)
    return dataclasses.replace(found, documents=documents, size=round(found.size / rate))
