"""Parquet and ORC files, through Spark's own readers."""

import functools
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.file_set import FileSet
from sddm_spark.inputs.formats.spark_readers import reader_for

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, DataFrameReader, SparkSession

_MOST_FOOTERS = 2000
_NANOS_AS_LONG = "spark.sql.legacy.parquet.nanosAsLong"
_PLAIN = {"string": "string", "large_string": "string", "int32": "int", "int64": "bigint", "double": "double"}
_PLAIN |= {"bool": "boolean", "date32[day]": "date"}


def read_orc(spark: "SparkSession", found: FileSet) -> "DataFrame":
    reader, paths = reader_for(spark, found.source, found.files, found.alone)
    return reader.orc(paths)


def inspected(found: FileSet) -> list[File]:
    """The files whose footers the driver reads: all, where they are local and few enough."""
    return [] if found.is_remote else found.files[:1] if len(found.files) > _MOST_FOOTERS else found.files


def read_parquet(spark: "SparkSession", found: FileSet, schemas: list[pa.Schema]) -> tuple["DataFrame", bool]:
    """The table, and whether all its files are known to have one schema.

    `schemas` are those of the `inspected` files. If that is all of them, files of each schema are read apart.
    """
    if len(schemas) < len(found.files):
        footer = tuple(schemas[0]) if schemas else ()
        return _read_parquet(spark, *reader_for(spark, found.source, found.files, found.alone), footer), False
    alike = defaultdict(list)
    for file, schema in zip(found.files, schemas, strict=True):
        alike[tuple(schema)].append(file)
    is_uniform = len(alike) == 1
    tables = [
        _read_parquet(spark, *reader_for(spark, found.source, some, found.alone and is_uniform), footer)
        for footer, some in alike.items()
    ]
    return functools.reduce(lambda one, other: one.unionByName(other, allowMissingColumns=True), tables), is_uniform


def _read_parquet(spark: "SparkSession", reader: "DataFrameReader", paths: list[str], footer: Any) -> "DataFrame":
    # Dates before 1582 and times before 1900 are as written, unless the file says that an old Spark wrote them.
    reader = reader.options(datetimeRebaseMode="CORRECTED", int96RebaseMode="CORRECTED")
    table = reader.schema(_plain_schema(footer) or _inferred_schema(spark, reader, paths)).parquet(*paths)
    return table.selectExpr(*_without_nanos(table.columns, footer)) if any(map(_is_nanos, footer)) else table


def _plain_schema(footer: Any) -> str | None:
    """The schema in a footer, if it is too plain to be read in two ways. That spares Spark a job."""
    types = ["bigint" if _is_nanos(field) else _PLAIN.get(str(field.type)) for field in footer]
    if not types or None in types:
        return None
    return ", ".join(f"{_identifier(field.name)} {name}" for field, name in zip(footer, types, strict=True))


def _inferred_schema(spark: "SparkSession", reader: "DataFrameReader", paths: list[str]) -> Any:
    """Spark refuses the nanosecond times that pandas writes, unless it is told to see them as numbers."""
    try:
        return reader.parquet(*paths).schema
    except Exception as error:
        if "NANOS" not in str(error):
            raise
    was_set = spark.conf.get(_NANOS_AS_LONG, None)
    spark.conf.set(_NANOS_AS_LONG, "true")
    try:
        return reader.parquet(*paths).schema
    finally:
        spark.conf.unset(_NANOS_AS_LONG) if was_set is None else spark.conf.set(_NANOS_AS_LONG, was_set)


def _is_nanos(field: Any) -> bool:
    return str(field.type).startswith("timestamp[ns")


def _without_nanos(columns: list[str], footer: Any) -> list[str]:
    """SQL for each column, with those that were read as nanoseconds made times again."""
    selected = {name: _identifier(name) for name in columns}
    for field in filter(_is_nanos, footer):
        name = _identifier(field.name)
        micros = f"(({name} - pmod({name}, 1000)) div 1000)"
        naive = f"TIMESTAMP_NTZ '1970-01-01' + {micros} * INTERVAL '0.000001' SECOND"
        selected[field.name] = f"{f'timestamp_micros({micros})' if field.type.tz else naive} AS {name}"
    return list(selected.values())


def _identifier(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
