"""From the INPUT that the user typed to a table."""

import os
import re
from pathlib import Path

from sddm_spark import store
from sddm_spark.engines.base import Engine, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import (
    File,
    cloud_files,
    is_uri,
    local_files,
    local_path,
    local_roots,
    remote_files,
    spark_path,
)
from sddm_spark.inputs.files.file_set import FileSet
from sddm_spark.inputs.formats import delta, matrices, spark_readers
from sddm_spark.inputs.formats.registry import FORMATS, KINDS, choose_files
from sddm_spark.platforms import on_databricks, spark_is_provided
from sddm_spark.settings import Settings

LARGEST_HANDED_OVER = 256 << 20  # bytes of one file at a URI that a task may hold in memory
_SMALL_BYTES = 200 << 20
_TABLE_NAME = re.compile(r"(catalog:)?(\w+|`[^`]+`)(\.(\w+|`[^`]+`)){0,2}")
_OTHER_DISKS = ("SPARK_REMOTE", "HADOOP_CONF_DIR", "YARN_CONF_DIR")


def check_source(source: str, settings: Settings) -> None:
    """Refuse a path that is not there, before Spark is started. Catalog tables and URIs must wait for Spark."""
    path = local_path(source)
    if not source.strip():
        raise UserError("The input's name is empty. Give a file, a folder, a glob or a table.")
    if path is None or _may_be_table(source) or on_databricks() or any(name in os.environ for name in _OTHER_DISKS):
        return
    if not local_roots(path):
        raise _absent(source)


def is_small(source: str) -> bool:
    """Whether the input is local files of few enough bytes for a job of a minute or two."""
    path = local_path(source)
    return bool(path and local_roots(path) and sum(file.size for file in local_files(path)) < _SMALL_BYTES)


def needs_delta(source: str, settings: Settings | None = None) -> bool:
    """Whether Spark must be started with Delta's jars. Of a URI, only --input-format can say so."""
    path = local_path(source)
    return bool(settings and settings.input_format == "delta") or bool(path and Path(path, "_delta_log").is_dir())


def needs_spark(source: str, settings: Settings | None = None) -> bool:
    """Whether Spark must read the input: a catalog table, and some URIs and Delta tables."""
    path = local_path(source)
    if path is None:
        engine = settings.engine if settings else "auto"
        has_spark = engine == "spark" or (engine == "auto" and spark_is_provided())
        if has_spark or store.needs_spark(source):  # a cluster's credentials may be known to Spark alone
            return True
    elif not local_roots(path):
        return True
    is_delta = needs_delta(source, settings) or (path is None and delta.has_log(None, source))
    return is_delta and not delta.opens_without_spark(path or source)


def source_vocabulary(source: str) -> str | None:
    """The word list that comes with a local folder of count matrices."""
    path = local_path(source)
    if path is None or not os.path.isdir(path):
        return None
    words = matrices.side_file(path, "vocabulary")
    return words if words and any(Path(path).rglob("*.npz")) else None


def open_source(engine: Engine, source: str, settings: Settings) -> Rows:
    """The user's table, with all its own columns."""
    return open_described(engine, source, settings)[0]


def open_described(engine: Engine, source: str, settings: Settings) -> tuple[Rows, str]:
    """The table, and what kind of input it was."""
    source = os.fspath(source)
    check_source(source, settings)
    try:
        return _open(engine, source, settings)
    except Exception as error:
        if not type(error).__module__.startswith(("pyspark", "py4j")):  # a Spark Connect client has no py4j to import
            raise
        raise _refusal(source, error) from error


def _open(engine: Engine, source: str, settings: Settings) -> tuple[Rows, str]:
    path, spark = local_path(source), engine.spark
    if path is not None and local_roots(path):
        if needs_delta(source, settings):
            return delta.read_delta(engine, spark_path(path) if spark else path), "delta"
        location = matrices.corpus_folder(path)
        listed = local_files(location)
    elif spark is None and (path or store.needs_spark(source)):
        raise _absent(source) if path else UserError(f"Only Spark can read {source}. Give --engine spark.")
    elif spark and path and _may_be_table(source):
        table = spark.table(source.removeprefix("catalog:"))
        return engine.from_frame(table.toDF(*table.columns)), "catalog table"  # toDF makes Spark Connect look for it
    elif settings.input_format == "delta" or (settings.input_format is None and delta.has_log(spark, source)):
        return delta.read_delta(engine, source), "delta"
    else:
        location, listed = source, remote_files(spark, source) if spark else cloud_files(source)
    kind, files = choose_files(listed, source, settings)
    described = f"{kind}, {len(files):,} file{'s' * (len(files) > 1)}"
    if spark and kind in ("csv", "json") and any(map(_is_too_large, files)):
        return engine.from_frame(spark_readers.read_large(spark, location, files, kind, settings)), described
    return FORMATS[kind].read(FileSet(engine, location, files, alone=len(files) == len(listed)), settings), described


def _is_too_large(file: File) -> bool:
    return is_uri(file.path) and file.size > LARGEST_HANDED_OVER


def _may_be_table(source: str) -> bool:
    return bool(_TABLE_NAME.fullmatch(source)) and (":" in source or File(source, source, 0).suffix not in KINDS)


def _absent(source: str) -> UserError:
    kinds = "file, folder or catalog table" if _may_be_table(source) else "file or folder"
    relative = "" if is_uri(source) or os.path.isabs(source) else f" from {os.getcwd()}"
    return UserError(f"There is no {kinds} {source}. Check the path{relative}.")


def _refusal(source: str, error: Exception) -> UserError:
    """Spark's reason for not opening an input, without its stack."""
    said = str(error)
    if re.search("PATH_NOT_FOUND|TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|REQUIRES_SINGLE_PART_NAMESPACE", said):
        return _absent(source)
    if re.search("DATA_SOURCE_NOT_FOUND|Failed to find (the )?data source", said):
        return UserError(
            f"{source} is a Delta table, and this Spark session has no Delta. "
            "Start it with the delta-spark package; `sddm` does if you give --input-format delta."
        )
    lines = [line.strip(": ") for line in said.splitlines() if not line.startswith("An error occurred while calling")]
    return UserError(f"Spark cannot open {source}: {lines[0][:400].rstrip('.')}. Check the path and your access to it.")
