"""Move rows between Arrow and Spark, on Spark 3.5 and 4, with or without Spark Connect."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.platforms import is_connect
from sddm_spark.store.base import BATCH_BYTES, SCHEMAS, Query, conform, empty, packed, pieces, unpacked

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession
    from pyspark.sql.types import StructType


def is_embedded(spark: "SparkSession") -> bool:
    """Whether the executors run on this very machine."""
    return not is_connect(spark) and str(spark.conf.get("spark.master", "")).startswith("local")


def spark_schema(schema: pa.Schema) -> "StructType":
    from pyspark.sql.pandas.types import from_arrow_schema

    return from_arrow_schema(schema)


def no_rows(spark: "SparkSession", schema: pa.Schema) -> "DataFrame":
    from pyspark.sql import functions as F

    return spark.range(0).select([F.lit(None).cast(field.dataType).alias(field.name) for field in spark_schema(schema)])


def scan_parquet(spark: "SparkSession", name: str, folder: str) -> "DataFrame":
    """Giving the schema saves the job that would infer it."""
    return spark.read.schema(spark_schema(SCHEMAS[name])).option("pathGlobFilter", "*.parquet").parquet(folder)


def narrow(frame: "DataFrame", name: str, query: Query) -> "DataFrame":
    """The query's rows and columns. A column that the stored table lacks is null, but `hidden` is false."""
    from pyspark.sql import functions as F

    present, query = frame.columns, query.of(name)
    if query.through is not None and "period" in present:
        frame = frame.where(F.col("period") <= query.through)
    if query.periods is not None:
        frame = frame.where(F.col("period").isin(list(query.periods)))
    if query.topic_ids is not None:
        frame = frame.where(F.col("topic_id").isin([int(topic_id) for topic_id in query.topic_ids]))
    columns = []
    for field in spark_schema(query.schema(name)):
        column = F.col(field.name) if field.name in present else F.lit(None).cast(field.dataType)
        columns.append((F.coalesce(column, F.lit(False)) if field.name == "hidden" else column).alias(field.name))
    return frame.select(columns)


def upload(spark: "SparkSession", rows: pa.Table) -> "DataFrame":
    if not len(rows):
        return no_rows(spark, rows.schema)
    frames = [_upload_piece(spark, piece.combine_chunks()) for piece in pieces(rows, BATCH_BYTES)]
    return reduce(lambda first, second: first.union(second), frames)


def download(frame: "DataFrame", schema: pa.Schema) -> pa.Table:
    if hasattr(type(frame), "toArrow"):
        return conform(frame.toArrow(), schema)
    from sddm_spark.engines.spark_arrow import collected

    parts = collected(frame.mapInArrow(_pack, "packed binary"))
    return pa.concat_tables([empty(schema), *(conform(unpacked(bytes(part)), schema) for (part,) in parts)])


def _upload_piece(spark: "SparkSession", rows: pa.Table) -> "DataFrame":
    """Spark 3.5 takes no Arrow table, and Python rows are slow, so there it travels as one value."""
    import pyspark

    # A slice of a map column is not safe to hand to Spark, and a round trip makes it a column of its own.
    data = packed(rows)
    if not pyspark.__version__.startswith("3."):
        return spark.createDataFrame(unpacked(data), spark_schema(rows.schema))
    carrier = spark.createDataFrame([(bytearray(data),)], "packed binary").coalesce(1)
    return carrier.mapInArrow(_unpack, spark_schema(rows.schema))


def _pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for piece in pieces(pa.Table.from_batches([batch]), BATCH_BYTES):
            yield pa.RecordBatch.from_pydict({"packed": [packed(piece)]})


def _unpack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for data in batch.column(0).to_pylist():
            yield from unpacked(data).to_batches()
