"""Parquet and ORC files."""

import functools
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pyarrow as pa

from sddm_spark.engines.base import Rows
from sddm_spark.engines.fragments import batches_of, renewed
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, is_uri
from sddm_spark.inputs.files.file_set import FileSet
from sddm_spark.inputs.formats import columnar_on_spark
from sddm_spark.inputs.records.table import partition_values
from sddm_spark.inputs.times import pandas_periods
from sddm_spark.platforms import on_databricks
from sddm_spark.settings import Settings
from sddm_spark.store import cloud

_FOOTERS_AT_ONCE = 16  # each is a request, in a cloud


def read_parquet(found: FileSet, settings: Settings) -> Rows:
    import pyarrow.dataset as ds

    _refuse_archives(found.files, "parquet")
    spark, file_format = found.engine.spark, ds.ParquetFileFormat(coerce_int96_timestamp_unit="us")
    with ThreadPoolExecutor(_FOOTERS_AT_ONCE) as pool:
        schemas = list(pool.map(_parquet_schema, columnar_on_spark.inspected(found) if spark else found.files))
    if spark:
        frame, is_uniform = columnar_on_spark.read_parquet(spark, found, schemas)
        dataset = _dataset(found, schemas, file_format) if is_uniform and not on_databricks() else None
        table = found.engine.from_frame(frame, dataset)
    else:
        table = _read_locally(found, schemas, file_format)
    if frequencies := pandas_periods.frequencies_in(field for schema in schemas for field in schema):
        schema = pandas_periods.schema_with_times(table.schema, frequencies)
        return table.map(functools.partial(pandas_periods.with_times, frequencies), schema)
    return table


def read_orc(found: FileSet, settings: Settings) -> Rows:
    _refuse_archives(found.files, "orc")
    if found.engine.spark:
        return found.engine.from_frame(columnar_on_spark.read_orc(found.engine.spark, found))
    import pyarrow.dataset as ds

    return _read_locally(found, [_orc_schema(file) for file in found.files], ds.OrcFileFormat())


def _refuse_archives(files: list[File], kind: str) -> None:
    if any(file.member or file.name != file.plain_name for file in files) and not _starts_as(files[0], kind):
        raise UserError(f"Cannot read {kind} files inside an archive, such as {files[0].name}. Unpack it first.")


def _starts_as(file: File, kind: str) -> bool:
    """Whether a name such as part.parquet.gz only tells of the compression inside the file."""
    if file.member or is_uri(file.path):
        return not file.member
    with open(file.path, "rb") as stream:
        return stream.read(3) == kind[:3].upper().encode()


def _parquet_schema(file: File) -> pa.Schema:
    """Spark stores instants as INT96, which Arrow would take for times with no zone."""
    import pyarrow.parquet as pq

    try:
        with _random_access(file) as stream, pq.ParquetFile(stream, coerce_int96_timestamp_unit="us") as parquet:
            instants = {column.path for column in parquet.schema if column.physical_type == "INT96"}
            fields = list(parquet.schema_arrow)
    except (pa.ArrowException, OSError) as error:
        raise _unreadable(file, "Parquet", error) from None
    return pa.schema(
        [field.with_type(pa.timestamp("us", "UTC")) if field.name in instants else field for field in fields]
    )


def _orc_schema(file: File) -> pa.Schema:
    from pyarrow import orc

    try:
        with _random_access(file) as stream:
            return orc.ORCFile(stream).schema
    except (pa.ArrowException, OSError) as error:
        raise _unreadable(file, "ORC", error) from None


def _located(file: File) -> tuple[Any, str]:
    """pyarrow's file system, and the file's path in it."""
    from pyarrow.fs import LocalFileSystem

    return cloud.filesystem(file.path) if is_uri(file.path) else (LocalFileSystem(), file.path)


def _random_access(file: File) -> pa.NativeFile:
    system, path = _located(file)
    return system.open_input_file(path)


def _unreadable(file: File, kind: str, error: Exception) -> UserError:
    return UserError(f"Cannot read {file.name} as {kind}: {error} Write it again, or give --input-format.")


def _read_locally(found: FileSet, schemas: list[pa.Schema], file_format: Any) -> Rows:
    """Files that were written month by month often differ in a type, or in a column or its case."""
    dataset = _dataset(found, schemas, file_format)
    if all(set(one.names) <= set(dataset.schema.names) for one in schemas):
        return found.engine.from_dataset(dataset)
    read = functools.partial(_renamed, dataset.schema)
    return found.engine.generate(list(dataset.get_fragments()), read, dataset.schema)


def _dataset(found: FileSet, schemas: list[pa.Schema], file_format: Any) -> Any:
    import pyarrow.dataset as ds

    stored = _common_schema(schemas, found.source)
    partitions = _partitions(found.files, stored)
    schema = pa.schema([*stored, *((name, values.type) for name, values in partitions.items())])
    conditions = [ds.scalar(True)] * len(found.files)
    for name, values in partitions.items():
        tests = (ds.field(name) == value if value.is_valid else ds.field(name).is_null() for value in values)
        conditions = [condition & test for condition, test in zip(conditions, tests, strict=True)]
    systems, paths = zip(*map(_located, found.files), strict=True)
    return ds.FileSystemDataset.from_paths(list(paths), schema, file_format, systems[0], conditions)


def _renamed(schema: pa.Schema, fragment: Any) -> Iterator[pa.RecordBatch]:
    own = {name.lower(): name for name in renewed(fragment).physical_schema.names}
    as_spelled = pa.schema([field.with_name(own.get(field.name.lower(), field.name)) for field in schema])
    return (pa.record_batch(batch.columns, schema=schema) for batch in batches_of(fragment, as_spelled))


def _common_schema(schemas: list[pa.Schema], source: str) -> pa.Schema:
    if all(schema == schemas[0] for schema in schemas):
        return schemas[0]
    fields: dict[str, pa.Field] = {}
    for field in (field for schema in schemas for field in schema):
        earlier = fields.setdefault(field.name.lower(), field)
        if earlier.type != field.type:
            fields[field.name.lower()] = _common_field(earlier, field.with_name(earlier.name), source)
    return pa.schema([field.with_nullable(True) for field in fields.values()])


def _common_field(one: pa.Field, other: pa.Field, source: str) -> pa.Field:
    if pa.types.is_timestamp(one.type) and pa.types.is_timestamp(other.type):
        return one.with_type(pa.timestamp("us" if "ns" not in (one.type.unit, other.type.unit) else "ns", one.type.tz))
    try:
        return pa.unify_schemas([pa.schema([one]), pa.schema([other])], promote_options="permissive").field(0)
    except pa.ArrowException:
        if not pa.types.is_nested(one.type) and not pa.types.is_nested(other.type):
            return one.with_type(pa.string())
    raise UserError(
        f"Column {one.name!r} holds {one.type} in some files of {source}, and {other.type} in others. "
        "Write them with one type."
    )


def _partitions(files: list[File], stored: pa.Schema) -> dict[str, pa.Array]:
    """For each column that folders such as year=2017 give, its value in each file. Whole numbers are numbers."""
    by_file = [partition_values(file) for file in files]
    taken = {name.lower() for name in stored.names}
    columns = {}
    for name in dict.fromkeys(name for values in by_file for name in values if name.lower() not in taken):
        written = [values.get(name) for values in by_file]
        if all(value is None or re.fullmatch(r"-?[0-9]{1,18}", value) for value in written):
            columns[name] = pa.array([None if value is None else int(value) for value in written], pa.int64())
        else:
            columns[name] = pa.array(written, pa.string())
    return columns
