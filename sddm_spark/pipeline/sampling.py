"""Pick a batch's documents on the executors, and turn them into matrices there."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from sddm_spark.numerics.packing import unpack
from sddm_spark.store.transfer import upload
from sddm_spark.text import arrays


def within_limits(encoded: DataFrame, cells: list[dict]) -> DataFrame:
    """The usable documents of these cells whose keys are at most their `limit`, with the cells' other columns."""
    limits = upload(encoded.sparkSession, pa.Table.from_pylist(cells))
    joined = encoded.where("`drop` IS NULL").join(F.broadcast(limits), ["period", "group"], "inner")
    return joined.where(F.col("key") <= F.col("limit"))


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
