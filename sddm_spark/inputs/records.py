"""A table from files that are read record by record in Python: CSV, JSON, sheets and text files.

Every file is read through once when it is opened, so that its columns are known, and any fault is reported with
its line before the work starts.
"""

import functools
import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import loosely, names_for
from sddm_spark.inputs.decoding import Notes
from sddm_spark.inputs.delimited import QUOTINGS, read_delimited
from sddm_spark.inputs.excel import read_excel
from sddm_spark.inputs.executors import FileSet
from sddm_spark.inputs.files import File
from sddm_spark.inputs.header import Record, column_key
from sddm_spark.inputs.json_records import read_json
from sddm_spark.inputs.names import composed
from sddm_spark.inputs.sql import identifier
from sddm_spark.inputs.text_files import read_text
from sddm_spark.inputs.values import arrow_column, common_type, type_of
from sddm_spark.progress import log
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark.sql import DataFrame

READERS = {"csv": read_delimited, "json": read_json, "excel": read_excel, "text": read_text}
MAX_COLUMNS = 2000
_BATCH_ROWS, _BATCH_CHARACTERS = 10_000, 8 << 20
_Columns = dict[str, tuple[str, str]]  # by column_key: the name, and the Spark type


def read_records(found: FileSet, kind: str, settings: Settings) -> "DataFrame":
    reports = [json.loads(said) for said in found.each(functools.partial(inspect, kind=kind, settings=settings))]
    columns: _Columns = {}
    notes: Notes = {}
    for report in reports:
        if "error" in report:
            raise UserError(report["error"])
        _add_columns(columns, report["columns"])
        notes = report["notes"] | notes
    for note in notes.values():
        log.warning("%s", note)
    if not columns:
        raise UserError(f"The input {found.source} has no rows. Check the path.")
    found.files = [file._replace(quoting=report["quoting"]) for file, report in zip(found.files, reports, strict=True)]
    columns = {key: (name, spark_type.replace("void", "string")) for key, (name, spark_type) in columns.items()}
    schema = ", ".join(f"{identifier(name)} {spark_type}" for name, spark_type in columns.values())
    groups = [key for key in columns if loosely(key) in names_for("group_col", settings)]

    def read(files: Iterator[File]) -> Iterator["pa.RecordBatch"]:
        records = (record for file in files for record in records_of(file, kind, settings, {}))
        return _batches(records, columns, groups)

    return found.spread(found.table(read, schema))


def records_of(file: File, kind: str, settings: Settings, notes: Notes) -> Iterator[Record]:
    """A file's records, with a column for each folder above it that is named like year=2017."""
    folders = [folder.partition("=") for folder in file.name.split("/")[:-1] if "=" in folder[1:]]
    from_path = {key: None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, _, value in folders}
    for record in READERS[kind](file, settings, notes):
        yield from_path | record


def inspect(file: File, kind: str, settings: Settings) -> str:
    """JSON of a file's columns, quoting and warnings, or of the error that it has under the usual quoting."""
    errors = []
    for quoting in range(len(QUOTINGS) if kind == "csv" else 1):
        report: dict[str, Any] = {"quoting": quoting, "notes": {}}
        columns: _Columns = {}
        try:
            records = records_of(file._replace(quoting=quoting), kind, settings, report["notes"])
            seen: set[tuple[str, str]] = set()
            for record in records:
                typed = [(name, type_of(value)) for name, value in record.items()]
                if not seen.issuperset(typed):
                    seen.update(typed)
                    _add_columns(columns, typed)
        except UserError as error:
            errors.append(str(error))
        else:
            return json.dumps(report | {"columns": list(columns.values())})
    return json.dumps({"error": errors[0]})


def _add_columns(columns: _Columns, typed: Iterable[tuple[str, str]]) -> None:
    for name, spark_type in typed:
        first_name, so_far = columns.get(column_key(name), (name, "void"))
        columns[column_key(name)] = first_name, common_type(so_far, spark_type)
    if len(columns) > MAX_COLUMNS:
        raise UserError(
            f"The input has over {MAX_COLUMNS:,} columns, the last being {name[:60]!r}. "
            "If they are the keys of an object of word counts, give that object as --text-col."
        )


def _batches(records: Iterator[Record], columns: _Columns, groups: list[str]) -> Iterator["pa.RecordBatch"]:
    import pyarrow as pa

    while chunk := _chunk(records):
        for row in chunk:
            row.update({key: composed(row.get(key)) for key in groups})
        arrays = [arrow_column([row.get(key) for row in chunk], spark_type) for key, (_, spark_type) in columns.items()]
        yield pa.record_batch(arrays, [name for name, _ in columns.values()])


def _chunk(records: Iterator[Record]) -> list[Record]:
    """The next batch's records, by column key."""
    chunk, size = [], 0
    for record in records:
        chunk.append({column_key(name): value for name, value in record.items()})
        size += sum(len(value) for value in record.values() if isinstance(value, str | list | dict))
        if len(chunk) >= _BATCH_ROWS or size >= _BATCH_CHARACTERS:
            break
    return chunk
