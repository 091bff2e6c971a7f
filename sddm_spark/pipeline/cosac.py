"""Find the local topics of each partition, on the executors."""

import dataclasses
from functools import partial

import numpy as np
import pyarrow as pa

from sddm_spark.cones.cosac import cosac
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.cones.published import published_cosac
from sddm_spark.embeddings import vectors_of
from sddm_spark.engines.base import Rows
from sddm_spark.numerics.jit import one_thread
from sddm_spark.pipeline.batch import Batch
from sddm_spark.pipeline.sampling import Quota, counts_of, sampled
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays

_OVERHEAD = 50_000  # of a call, in bytes of documents


def find_local_topics(corpus: Rows, spec: Specification, batch: Batch) -> None:
    """One call of CoSAC for each partition of the batch."""
    partitions = [(plan.period, partition) for plan in batch.plans for partition in plan.partitions]
    if not partitions:
        return
    quotas = [
        Quota(period, group, limit, number)
        for number, (period, partition) in enumerate(partitions)
        for group, limit in partition.limits.items()
    ]
    costs = [_OVERHEAD + partition.bytes for _, partition in partitions]
    documents = sampled(corpus, quotas, ["key", "words", "vector"])
    found = documents.per_group("partition", costs, partial(_local_topics, len(spec.words), spec.settings))
    for number, (period, partition) in enumerate(partitions):
        batch.local_topics.setdefault(period, {})[partition.name] = _scaled(found[number], partition.rate)


def _local_topics(width: int, settings: Settings, partition: pa.Table) -> LocalTopics:
    """The documents come in an order that only their keys and the seed decide."""
    keys = arrays.numbers(arrays.unchunked(partition["key"]), np.int64).view(np.uint64)
    order = np.argsort(keys * np.uint64(2 * settings.seed + 1), kind="stable")
    rows = partition.take(arrays.from_numbers(order))
    counts = counts_of(arrays.unchunked(rows["words"]), width)
    with one_thread():
        if settings.is_published:
            return published_cosac(counts)
        vectors = vectors_of(arrays.unchunked(rows["vector"])) if settings.has_document_vectors else None
        return cosac(counts, settings.granularity, vectors)


def _scaled(found: LocalTopics, rate: float) -> LocalTopics:
    """A sample's topics, with the whole partition's numbers of documents."""
    documents = np.round(found.documents / rate).astype(int)
    return dataclasses.replace(found, documents=documents, size=round(found.size / rate))
