"""Parquet tables through pyarrow alone. A file appears in one step, and is never edited."""

import re
import uuid
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.parquet as pq

from sddm_spark.errors import UserError
from sddm_spark.store import ownership
from sddm_spark.store.base import SCHEMAS, Query, Readable, Tables, empty
from sddm_spark.store.folders import Folder
from sddm_spark.store.parquet import encode_file, read_file
from sddm_spark.tables import BY_PERIOD

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

Scan = Callable[[str, Query], "DataFrame | None"]  # a table's folder, as Spark reads it if it can

_WHOLE = "part-all.parquet"
_RANGE = re.compile(r"part-(\d[\dWQs-]{0,11})_(\d[\dWQs-]{0,11})\.parquet")  # a file's first and last period


class ParquetFiles(Tables):
    """Tables that are folders named `prefix` and their name."""

    def __init__(self, folder: Folder, prefix: str = "", scan: Scan = lambda *_: None) -> None:
        self._folder, self._prefix, self._scan = folder, prefix, scan

    def foreign(self, name: str) -> list[str]:
        """Only Parquet files count: any other file in a table's folder is neither read nor touched."""
        found = [file for file in self._files(name) if file != _WHOLE and not _RANGE.fullmatch(file)]
        return [f"{name}/{file}" for file in found if not (ownership.is_part(file) and self._has_columns(name, file))]

    def _read(self, name: str, query: Query) -> pa.Table:
        parts = [empty(query.schema(name))]
        for file in self._files(name):
            if not (periods := _RANGE.fullmatch(file)) or query.admits(*periods.groups()):
                parts.extend(self._read_file(name, file, query))
        return pa.concat_tables(parts)

    def frame(self, name: str, query: Query) -> "DataFrame | None":
        # Tables that a commit may rewrite are sent whole, so that their frames outlive an update.
        lasting = name in BY_PERIOD and name not in ("commits", "evidence", "sample")
        files = self._folder.files(self._prefix + name)
        plain = files and sorted(filter(ownership.is_data, files)) == self._files(name)
        return self._scan(name, query) if lasting and plain else None

    def is_stored(self, name: str) -> bool:
        return bool(self._files(name))

    def lacking(self, name: str, periods: set[str]) -> set[str]:
        """A period that a file's name takes in is not looked for."""
        ranges = [found.groups() for found in map(_RANGE.fullmatch, self._files(name)) if found]
        unnamed = {period for period in periods if not any(first <= period <= last for first, last in ranges)}
        return unnamed and super().lacking(name, unnamed)

    def passes(self, name: str, last: str) -> bool:
        """By its name, a file is known to be too late even if it was never finished."""
        ranges = filter(None, map(_RANGE.fullmatch, self._files(name)))
        return any(periods[2] > last for periods in ranges) or super().passes(name, last)

    def append(self, name: str, rows: pa.Table) -> None:
        # Every read starts with the commits, so they stay one file.
        if name == "commits":
            self.replace(name, pa.concat_tables([self.read(name, Query()), rows]))
        elif len(rows) or not self._files(name):
            self._folder.write(self._path(name, _file_name(name, rows)), encode_file(rows))

    def replace(self, name: str, rows: pa.Table) -> None:
        file, content = _file_name(name, rows), encode_file(rows)
        self._delete_parts(name, but={file})
        self._folder.write(self._path(name, file), content)

    def fill(self, name: str, source: Readable, through: str | None = None) -> None:
        """Within one model, link whole files instead of decoding them."""
        if not (isinstance(source, ParquetFiles) and source._folder is self._folder and source._files(name)):
            return super().fill(name, source, through)
        originals = source._files(name)
        whole = {file for file in originals if _needs_no_cut(file, name, through)}
        self._delete_parts(name, but=whole)
        for file in originals:
            if file in whole:
                self._folder.copy(source._path(name, file), self._path(name, file))
            elif not (periods := _RANGE.fullmatch(file)) or Query(through=through).admits(*periods.groups()):
                kept = source._read_file(name, file, Query(through=through))
                self.append(name, pa.concat_tables([empty(SCHEMAS[name]), *kept]))
        if not self._files(name):
            self.append(name, empty(SCHEMAS[name]))

    def present(self, names: Collection[str]) -> Collection[str]:
        folders = self._folder.children(self._prefix) if names else []
        return [name for name in names if name in folders]

    def drop(self, name: str) -> None:
        """Delete the table's own files, Delta's included, and the folder only if nothing else is in it."""
        children = self._folder.children(self._prefix + name)
        if "_delta_log" in children:  # its writers may put files in short folders, and keep a feed of changes
            for file in filter(ownership.is_in_delta_table, self._folder.files(self._prefix + name, recursive=True)):
                self._folder.delete(self._path(name, file))
                self._folder.tidy(self._path(name, file).rpartition("/")[0])
        for inner in {"_delta_log", "_change_data", "_temporary"}.intersection(children):
            self._folder.delete_tree(self._path(name, inner))
        self._delete_parts(name, but=set())
        self._folder.tidy(self._prefix + name)

    def _path(self, name: str, file: str) -> str:
        return f"{self._prefix}{name}/{file}"

    def _files(self, name: str) -> list[str]:
        files = self._folder.files(self._prefix + name)
        return ownership.committed(files, lambda marker: self._folder.read(self._path(name, marker)))

    def _read_file(self, name: str, file: str, query: Query) -> list[pa.Table]:
        source = self._folder.fetch(self._path(name, file))
        # Azure, and some mounts, show a file as empty until it is closed. Other tables are not read until then.
        if name in ("journal", "commits") and not source.size():
            return []
        try:
            return list(read_file(source, name, query))
        except pa.ArrowInvalid as error:
            path = f"{self._folder.location}/{self._path(name, file)}"
            raise UserError(f"{path} is damaged, or is no part of a model. Restore or move it.") from error

    def _has_columns(self, name: str, file: str) -> bool:
        with self._folder.open(self._path(name, file)) as source:
            try:
                return not source.size() or ownership.has_columns_of(name, pq.read_schema(source).names)
            except pa.ArrowInvalid:
                return False

    def _delete_parts(self, name: str, but: set[str]) -> None:
        """The markers go last, since they may be what hides a file."""
        files = [file for file in self._folder.files(self._prefix + name) if file not in but]
        for file in [*filter(ownership.is_part, files), *filter(ownership.is_marker, files)]:
            self._folder.delete(self._path(name, file))


def _file_name(name: str, rows: pa.Table) -> str:
    """Named for its periods where they are plain dates, so that a reader need not open it to rule it out."""
    if name != "journal" and (name not in BY_PERIOD or name == "commits" or not len(rows)):
        return _WHOLE
    if name in BY_PERIOD:
        periods = rows["period"].unique().to_pylist()
        if _RANGE.fullmatch(ranged := f"part-{min(periods)}_{max(periods)}.parquet"):
            return ranged
    return f"part-00000-{uuid.uuid4()}.parquet"


def _needs_no_cut(file: str, name: str, through: str | None) -> bool:
    periods = _RANGE.fullmatch(file)
    return through is None or name not in BY_PERIOD or (periods is not None and periods[2] <= through)
