"""Pick a batch's documents on the executors, and turn them into matrices there."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import fields
from sddm_spark.numerics.packing import unpack
from sddm_spark.pipeline.partitions import EVERY_KEY
from sddm_spark.text import arrays


class Quota(NamedTuple):
    """The usable documents of a group in a period whose keys are at most `limit`, and a number to give them."""

    period: str
    group: str
    limit: int = EVERY_KEY
    partition: int = 0


def sampled(corpus: Rows, quotas: Sequence[Quota], columns: Sequence[str]) -> Rows:
    """These columns of the documents that the quotas take, and then `partition`. The quotas are in order of period."""
    rows = corpus.between("period", quotas[0].period, quotas[-1].period)
    if (highest := max(quota.limit for quota in quotas)) < EVERY_KEY:
        rows = rows.between("key", -EVERY_KEY - 1, highest)
    needed = list(dict.fromkeys([*columns, "period", "group", "key", "drop"]))
    schema = fields(corpus.schema, columns).append(pa.field("partition", pa.int32()))
    return rows.select(needed).map(partial(_within_quotas, quotas, schema), schema)


def by_period(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[str, pa.RecordBatch]]:
    """Each period's rows in one piece, from batches that are sorted by period."""
    pieces = (piece for batch in batches for piece in split_periods(batch))
    for period, its_pieces in groupby(pieces, key=lambda piece: piece[0]):
        yield period, pa.Table.from_batches([rows for _, rows in its_pieces]).combine_chunks().to_batches()[0]


def split_periods(batch: pa.RecordBatch) -> Iterator[tuple[str, pa.RecordBatch]]:
    periods = pc.unique(batch.column("period"))
    for position, period in enumerate(periods.to_pylist()):
        yield period, batch if len(periods) == 1 else batch.filter(pc.equal(batch.column("period"), periods[position]))


def counts_of(words: pa.Array, width: int) -> sp.csr_matrix:
    """Documents by words, from a column of packed counts."""
    data, offsets = arrays.bytes_of(words)
    return unpack(np.frombuffer(data, "<u4"), offsets // 4, width)


def _within_quotas(quotas: Sequence[Quota], schema: pa.Schema, batches: Batches) -> Batches:
    names = arrays.from_strings([f"{quota.period} {quota.group}" for quota in quotas])  # a period has no space
    limits = np.array([quota.limit for quota in quotas], np.int64)
    partitions = np.array([quota.partition for quota in quotas], np.int32)
    space = arrays.from_strings([" "])[0]
    for batch in batches:
        found = pc.index_in(pc.binary_join_element_wise(batch["period"], batch["group"], space), names)
        positions = arrays.numbers(found, np.int32)
        is_usable = arrays.is_valid(found) & ~arrays.is_valid(batch["drop"])
        is_taken = is_usable & (arrays.numbers(batch["key"], np.int64) <= limits[positions])
        columns = [*(batch[name] for name in schema.names[:-1]), arrays.from_numbers(partitions[positions])]
        rows = pa.RecordBatch.from_arrays(columns, schema=schema)
        yield rows if is_taken.all() else rows.take(arrays.from_numbers(np.flatnonzero(is_taken)))
