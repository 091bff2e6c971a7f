"""Files that Spark's own readers take: Parquet, ORC, and CSV or JSON at a URI that is too large to hand over whole."""

import re
from typing import TYPE_CHECKING, Any

from sddm_spark.errors import UserError
from sddm_spark.inputs.decoding import Notes, lines_of
from sddm_spark.inputs.delimited import delimiter_of, head_rows
from sddm_spark.inputs.files import File, glob_base, is_uri, local_roots, spark_path
from sddm_spark.inputs.header import HEAD_ROWS, find_header
from sddm_spark.inputs.sql import identifier
from sddm_spark.progress import log
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, DataFrameReader, SparkSession

_NANOS_AS_LONG = "spark.sql.legacy.parquet.nanosAsLong"
_PLAIN = {"string": "string", "large_string": "string", "int32": "int", "int64": "bigint", "double": "double"}
_PLAIN |= {"bool": "boolean", "date32[day]": "date"}


def read_columnar(spark: "SparkSession", source: str, files: list[File], kind: str, alone: bool) -> "DataFrame":
    """Parquet or ORC `files`, which are `alone` if the source holds no others."""
    if any(file.member or file.name != file.plain_name for file in files) and not _starts_as(files[0], kind):
        raise UserError(f"Spark cannot read {kind} files inside an archive, such as {files[0].name}. Unpack it first.")
    reader, paths = _reader(spark, source, files, alone)
    if kind == "orc":
        return reader.orc(paths)
    # Dates before 1582 and times before 1900 are as written, unless the file says that an old Spark wrote them.
    reader = reader.options(datetimeRebaseMode="CORRECTED", int96RebaseMode="CORRECTED")
    footer = [] if is_uri(files[0].path) else _footer(files[0])
    table = reader.schema(_plain_schema(footer) or _inferred_schema(spark, reader, paths)).parquet(*paths)
    if not any(_is_nanos(field) for field in footer):
        return table
    return table.selectExpr(*_without_nanos(table.columns, footer))


def read_large(spark: "SparkSession", source: str, files: list[File], kind: str, settings: Settings) -> "DataFrame":
    """CSV or JSON, whose first lines must show it to be UTF-8 with its header at the top."""
    start = spark.read.text(_escaped(files[0].path)).selectExpr("cast(substr(value, 1, 100000) AS binary)")
    data = b"".join(bytes(row[0]) + b"\n" for row in start.limit(HEAD_ROWS).collect())
    notes: Notes = {}
    head = list(lines_of(files[0]._replace(data=data), settings, notes))
    delimiter = delimiter_of(head, settings)
    titled = kind == "csv" and find_header(head_rows(head, delimiter), settings)[0] > 0
    if notes or titled or b"\0" in data or settings.encoding not in (None, "utf-8"):
        raise UserError(
            f"Files as large as {files[0].name} must be UTF-8 with nothing above the header, if they are at a URI. "
            "Convert it, or copy it to a local folder."
        )
    log.warning("The files are large, so only their first lines were checked. The rest must be well-formed UTF-8.")
    reader, paths = _reader(spark, source, files, alone=False)
    reader = reader.option("mode", "FAILFAST")
    if kind == "json":
        return reader.json(paths, multiLine="".join(head).lstrip().startswith("["))
    escape = "\\" if b'\\"' in data and b'""' not in data else '"'
    return reader.csv(paths, header=True, sep=delimiter, multiLine=True, escape=escape, enforceSchema=False)


def _reader(spark: "SparkSession", source: str, files: list[File], alone: bool) -> tuple["DataFrameReader", list[str]]:
    """Folders are given whole where possible: Spark lists over 32 separate paths with a job of its own."""
    reader, roots = spark.read, [source] if is_uri(files[0].path) else map(_escaped, local_roots(source))
    folders = {folder for file in files for folder in file.name.split("/")[:-1]}
    if folders and all("=" in folder for folder in folders):
        reader = reader.option(
            "basePath", glob_base(source) if is_uri(files[0].path) else spark_path(glob_base(source))
        )
    elif folders:
        reader = reader.option("recursiveFileLookup", True)
    return reader, list(roots) if alone and "**" not in source else [_escaped(file.path) for file in files]


def _escaped(path: str) -> str:
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", spark_path(path))


def _starts_as(file: File, kind: str) -> bool:
    """Whether a name such as part.parquet.gz only tells of the compression inside the file."""
    if file.member or is_uri(file.path):
        return not file.member
    with open(file.path, "rb") as stream:
        return stream.read(3) == kind[:3].upper().encode()


def _footer(file: File) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(file.path, coerce_int96_timestamp_unit="us") as parquet:
            return parquet.schema_arrow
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
