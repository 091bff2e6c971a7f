"""A single table in a folder or at a URI, such as scored documents: what is there now, and how to replace it."""

import uuid
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.parquet as pq

from sddm_spark.errors import UserError
from sddm_spark.store import ownership, spark_files
from sddm_spark.store.base import empty
from sddm_spark.store.conf import require_delta
from sddm_spark.store.delta import has_deltalake, obstacle, open_table, write_delta
from sddm_spark.store.folders import Folder, folder_at
from sddm_spark.store.locations import WORK, for_spark, is_local, without_globs

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

FILE_BYTES = 256 << 20  # of rows in memory


def format_at(location: str, columns: Collection[str], spark: "SparkSession | None" = None) -> str | None:
    """None if nothing is there, `parquet` or `delta` for a table that is ours to replace, and otherwise `other`.

    Args:
        columns: those that every file of such a table records in its footer, perhaps among others.
        spark: the session that will write there, if one will.
    """
    if spark is not None and not (is_local(location) and folder_at(location).holds("")):
        return _format_through_spark(spark, for_spark(location), set(columns))
    folder = folder_at(location)
    if folder.holds("_delta_log"):
        if not has_deltalake() or obstacle(location, writing=True):
            # Without a session, whoever writes will have one, and look again.
            return "delta" if spark is None else _format_through_spark(spark, for_spark(location), set(columns))
        table = open_table(location)
        return "delta" if table and set(columns) <= {field.name for field in table.schema().fields} else "other"
    files = [file for file in folder.files("", recursive=True) if not _is_leftover(file)]
    if not files:
        return None
    own = all(ownership.is_part(file) and set(columns) <= _columns_of(folder, file) for file in files)
    return "parquet" if own else "other"


def write_table(location: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], format: str) -> None:
    """Make these the only rows of a place that `format_at` found free or ours. If they fail, the old rows stay."""
    if format == "delta":
        _write_delta(location, schema, batches)
        return
    folder, run = folder_at(location), uuid.uuid4()
    existed, old = folder.holds(""), folder.files("")
    try:
        folder.delete_tree(WORK)
        count = 0
        for count, content in enumerate(_files(schema, batches), start=1):
            folder.write(f"{WORK}/{count}", content)
        for file in [*filter(ownership.is_part, old), *filter(ownership.is_marker, old)]:
            folder.delete(file)
        for number in range(count):
            folder.copy(f"{WORK}/{number + 1}", f"part-{number:05}-{run}.parquet")
        folder.write("_SUCCESS", b"")
    finally:
        folder.delete_tree(WORK)
        if not existed:
            folder.tidy("")


def _write_delta(location: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> None:
    """deltalake wraps an error of the rows' source in one of its own."""
    failures = []

    def watched() -> Iterable[pa.RecordBatch]:
        try:
            yield from batches
        except BaseException as error:
            failures.append(error)
            raise

    folder = folder_at(location)
    existed = folder.holds("")
    try:
        write_delta(location, pa.RecordBatchReader.from_batches(schema, watched()), replace=True)
    except Exception as error:
        if not existed:
            folder.delete_tree("")
        if failures or isinstance(error, UserError | OSError):
            raise (*failures, error)[0] from None
        raise UserError(f"The rows cannot be saved as Delta. Rename or drop the column. {str(error)[:300]}") from error


def _files(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterable[pa.Buffer]:
    """The content of at least one file."""
    rest = iter(batches)
    batch: pa.RecordBatch | pa.Table | None = next(rest, empty(schema))
    while batch is not None:
        sink, size = pa.BufferOutputStream(), 0
        with pq.ParquetWriter(sink, schema, coerce_timestamps="us", allow_truncated_timestamps=True) as writer:
            while batch is not None and size < FILE_BYTES:
                writer.write(batch)
                size, batch = size + batch.nbytes, next(rest, None)
        yield sink.getvalue()


def _format_through_spark(spark: "SparkSession", path: str, columns: set[str]) -> str | None:
    format = spark_files.format_at(spark, path)
    if format == "delta":
        require_delta(spark)
        return format if columns <= set(spark.read.format("delta").load(path).columns) else "other"
    if format is None:
        return None
    if not all(map(ownership.is_part, spark_files.names_under(spark, path))):
        return "other"
    merged = spark_files.columns_in(spark, path)
    first = spark.read.parquet(without_globs(path)).columns if merged else []  # of one file
    return format if columns <= set(first) and set(merged) == set(first) else "other"


def _is_leftover(file: str) -> bool:
    return ownership.is_marker(file) or file.startswith((f"{WORK}/", "_temporary/"))


def _columns_of(folder: Folder, file: str) -> set[str]:
    with folder.open(file) as source, suppress(pa.ArrowInvalid):
        return set(pq.read_schema(source).names)
    return set()
