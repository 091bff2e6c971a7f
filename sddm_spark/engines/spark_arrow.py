"""Arrow's types and values on Spark's side, for Spark 3.5 and 4, with or without Spark Connect."""

import datetime
import inspect
import re
from typing import Any

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_type
from pyspark.sql.types import DataType, StructField, StructType

from sddm_spark.errors import UserError

# A message runs to the end of the worker's traceback, after which come a blank line or the JVM's frames.
_USERS_FAULT = re.compile(rf"{UserError.__module__}\.{UserError.__name__}: (.*?)(?:\n\n|\n\tat |\n?\Z)", re.DOTALL)


def position_name(position: int) -> str:
    """Frames name their columns by position: Spark takes a dot in a name for a path, and ignores case."""
    return f"c{position}"


def by_position(frame: DataFrame, columns: int) -> DataFrame:
    return frame.toDF(*map(position_name, range(columns)))


def readable(frame: DataFrame) -> tuple[DataFrame, pa.Schema]:
    """The frame by position, and its schema in Arrow. A column whose type Arrow lacks becomes text."""
    fields, columns = [], []
    for position, field in enumerate(frame.schema.fields):
        column = F.col(position_name(position))
        try:
            kind = _arrow_type(field.dataType)
        except TypeError:
            column, kind = column.cast("string").alias(position_name(position)), pa.string()
        fields.append(pa.field(field.name, kind))
        columns.append(column)
    return by_position(frame, len(fields)).select(columns), pa.schema(fields)


def spark_schema(schema: pa.Schema) -> StructType:
    kinds = [from_arrow_type(kind, prefer_timestamp_ntz=True) for kind in schema.types]
    return StructType([StructField(position_name(position), kind) for position, kind in enumerate(kinds)])


def wire_schema(schema: pa.Schema) -> pa.Schema:
    """The types in which Spark expects these columns from Python."""
    return pa.schema([(field.name, _arrow_type(field.dataType)) for field in spark_schema(schema)])


def _arrow_type(kind: DataType) -> pa.DataType:
    """Spark 4.2 must be told the zone, where earlier ones took UTC."""
    zone = {"timezone": "UTC"} if "timezone" in inspect.signature(to_arrow_type).parameters else {}
    return to_arrow_type(kind, **zone)  # type: ignore[arg-type]


def collected(frame: DataFrame) -> list[tuple]:
    """The rows of a frame whose first column has no nulls.

    A user's fault in any stage of the job is raised as itself, without the worker's and the JVM's stacks.
    """
    try:
        if not hasattr(type(frame), "toArrow"):  # Spark 3.5
            return _collected_whole(frame)
        return list(zip(*(column.to_pylist() for column in frame.toArrow().columns), strict=True))
    except Exception as error:
        if fault := _USERS_FAULT.search(str(error)):
            raise UserError(fault[1]) from None
        raise


def _collected_whole(frame: DataFrame) -> list[tuple]:
    """`collect` copies the rows several times, and if the heap runs out it just stops. So a row of nulls goes last."""
    end = frame.sparkSession.range(1, numPartitions=1).select([F.lit(None).cast(f.dataType) for f in frame.schema])
    rows: list[tuple] = list(frame.union(end).collect())
    if not rows or rows.pop()[0] is not None:
        raise UserError("Spark's driver ran out of memory while it passed results on. Give it --driver-memory 3g.")
    return rows


def literal(value: Any) -> Column:
    """Times go as text: pyspark takes one without a zone to be in the driver's, and fails on early years."""
    if isinstance(value, datetime.datetime):
        return F.lit(value.isoformat(" ")).cast("timestamp" if value.tzinfo else "timestamp_ntz")
    if isinstance(value, datetime.date):
        return F.lit(value.isoformat()).cast("date")
    return F.lit(value)
