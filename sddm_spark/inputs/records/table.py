"""A table from files that are read record by record in Python.

Every file is read through once when it is opened, so that its columns are known, and any fault is reported with
its line before the work starts.
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from urllib.parse import unquote

import pyarrow as pa

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import NoRows, UserError
from sddm_spark.inputs.columns import loosely, names_for
from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes
from sddm_spark.inputs.files.file_set import FileSet
from sddm_spark.inputs.groups import composed
from sddm_spark.inputs.records.header import Record, column_key
from sddm_spark.inputs.records.values import arrow_column, arrow_type, common_type, type_of
from sddm_spark.progress import log
from sddm_spark.settings import Settings

RecordReader = Callable[[File, Settings, Notes], Iterator[Record]]
MAX_COLUMNS = 2000
_BATCH_ROWS, _BATCH_CHARACTERS = 10_000, 8 << 20
_Columns = dict[str, tuple[str, str]]  # by column_key: the name, and the type


class Inspection(NamedTuple):
    """What a first reading of a file found: the dialect that reads it, its columns and their types, and warnings."""

    dialect: int
    columns: list[tuple[str, str]]
    notes: Notes


def read_records(dialects: Sequence[RecordReader], found: FileSet, settings: Settings) -> Rows:
    """The table in the files, each being read in the first of the `dialects` that finds no fault in it."""
    columns: _Columns = {}
    notes: Notes = {}
    chosen = []
    for inspection in found.each(functools.partial(inspect, dialects, settings)):
        if isinstance(inspection, str):
            raise UserError(inspection)
        _add_columns(columns, inspection.columns, settings)
        notes = inspection.notes | notes
        chosen.append(inspection.dialect)
    for note in notes.values():
        log.warning("%s", note)
    if not columns:
        raise NoRows(f"The input {found.source} has no rows. Check the path.")
    found.files = [file._replace(dialect=dialect) for file, dialect in zip(found.files, chosen, strict=True)]
    columns = {key: (name, kind.replace("void", "string")) for key, (name, kind) in columns.items()}
    schema = pa.schema([(name, arrow_type(kind)) for name, kind in columns.values()])
    return found.table(functools.partial(_batches, dialects, settings, columns), schema)


def records_of(read: RecordReader, file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    """A file's records, with a column for each folder above it that is named like year=2017."""
    records, from_path = read(file, settings, notes), partition_values(file)
    return (from_path | record for record in records) if from_path else records


def partition_values(file: File) -> dict[str, str | None]:
    folders = [folder.partition("=") for folder in file.name.split("/")[:-1] if "=" in folder[1:]]
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, _, value in folders}


def inspect(dialects: Sequence[RecordReader], settings: Settings, file: File) -> Inspection | str:
    """What the file holds, or else the fault that it has in the usual dialect."""
    faults = []
    for dialect, read in enumerate(dialects):
        columns: _Columns = {}
        notes: Notes = {}
        seen: set[tuple[str, str]] = set()
        try:
            for record in records_of(read, file, settings, notes):
                typed = [(name, type_of(value)) for name, value in record.items()]
                if not seen.issuperset(typed):
                    seen.update(typed)
                    _add_columns(columns, typed, settings)
        except UserError as error:
            faults.append(str(error))
        else:
            return Inspection(dialect, list(columns.values()), notes)
    return faults[0]


def _add_columns(columns: _Columns, typed: Iterable[tuple[str, str]], settings: Settings) -> None:
    text_names = names_for("text_col", settings)
    for name, kind in typed:
        first_name, so_far = columns.get(column_key(name), (name, "void"))
        columns[column_key(name)] = first_name, common_type(so_far, kind, is_text=loosely(name) in text_names)
    if len(columns) > MAX_COLUMNS:
        raise UserError(
            f"The input has over {MAX_COLUMNS:,} columns, the last being {name[:60]!r}. "
            "If they are the keys of an object of word counts, give that object as --text-col."
        )


def _batches(dialects: Sequence[RecordReader], settings: Settings, columns: _Columns, files: Iterable[File]) -> Batches:
    records = (record for file in files for record in records_of(dialects[file.dialect], file, settings, {}))
    groups = [key for key in columns if loosely(key) in names_for("group_col", settings)]
    while chunk := _chunk(records):
        for row in chunk:
            row.update({key: composed(row.get(key)) for key in groups})
        arrays = [arrow_column([row.get(key) for row in chunk], kind) for key, (_, kind) in columns.items()]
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
