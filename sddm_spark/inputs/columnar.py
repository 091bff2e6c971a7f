"""Parquet and ORC files."""

import functools
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, is_uri
from sddm_spark.inputs.native import reader_for
from sddm_spark.inputs.sql import identifier

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, DataFrameReader, SparkSession

_MOST_FOOTERS = 2000
_NANOS_AS_LONG = "spark.sql.legacy.parquet.nanosAsLong"
_PLAIN = {"string": "string", "large_string": "string", "int32": "int", "int64": "bigint", "double": "double"}
_PLAIN |= {"bool": "boolean", "date32[day]": "date"}


def read_columnar(spark: "SparkSession", source: str, files: list[File], kind: str, alone: bool) -> "DataFrame":
    """Parquet or ORC `files`, which are `alone` if the source holds no others.

    Files that were written month by month often differ in a type or a column, so those of each schema are read
    apart, where they are local and few enough to look at.
    """
    if any(file.member or file.name != file.plain_name for file in files) and not _starts_as(files[0], kind):
        raise UserError(f"Spark cannot read {kind} files inside an archive, such as {files[0].name}. Unpack it first.")
    if kind == "orc":
        reader, paths = reader_for(spark, source, files, alone)
        return reader.orc(paths)
    if is_uri(files[0].path) or len(files) > _MOST_FOOTERS:
        footer = () if is_uri(files[0].path) else _footer(files[0])
        return _read_parquet(spark, *reader_for(spark, source, files, alone), footer)
    alike = defaultdict(list)
    for file in files:
        alike[_footer(file)].append(file)
    tables = [
        _read_parquet(spark, *reader_for(spark, source, some, alone and len(alike) == 1), footer)
        for footer, some in alike.items()
    ]
    return functools.reduce(lambda one, other: one.unionByName(other, allowMissingColumns=True), tables)


def _read_parquet(spark: "SparkSession", reader: "DataFrameReader", paths: list[str], footer: Any) -> "DataFrame":
    # Dates before 1582 and times before 1900 are as written, unless the file says that an old Spark wrote them.
    reader = reader.options(datetimeRebaseMode="CORRECTED", int96RebaseMode="CORRECTED")
    table = reader.schema(_plain_schema(footer) or _inferred_schema(spark, reader, paths)).parquet(*paths)
    return table.selectExpr(*_without_nanos(table.columns, footer)) if any(map(_is_nanos, footer)) else table


def _starts_as(file: File, kind: str) -> bool:
    """Whether a name such as part.parquet.gz only tells of the compression inside the file."""
    if file.member or is_uri(file.path):
        return not file.member
    with open(file.path, "rb") as stream:
        return stream.read(3) == kind[:3].upper().encode()


def _footer(file: File) -> tuple[Any, ...]:
    """The Arrow fields of a file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(file.path, coerce_int96_timestamp_unit="us") as parquet:
            return tuple(parquet.schema_arrow)
    except (pa.ArrowException, OSError) as error:
        raise UserError(
            f"Cannot read {file.name} as Parquet: {error} Write it again, or give --input-format."
        ) from None


def _plain_schema(footer: Any) -> str | None:
    """The schema in a footer, if it is too plain to be read in two ways. That spares Spark a job."""
    types = ["bigint" if _is_nanos(field) else _PLAIN.get(str(field.type)) for field in footer]
    if not types or None in types:
        return None
    return ", ".join(f"{identifier(field.name)} {name}" for field, name in zip(footer, types, strict=True))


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
    selected = {name: identifier(name) for name in columns}
    for field in filter(_is_nanos, footer):
        name = identifier(field.name)
        micros = f"(({name} - pmod({name}, 1000)) div 1000)"
        naive = f"TIMESTAMP_NTZ '1970-01-01' + {micros} * INTERVAL '0.000001' SECOND"
        selected[field.name] = f"{f'timestamp_micros({micros})' if field.type.tz else naive} AS {name}"
    return list(selected.values())
