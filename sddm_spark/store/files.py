"""Parquet tables in a local folder, through pyarrow alone. A file appears by one rename, and is never edited."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import transfer
from sddm_spark.store.base import SCHEMAS, GetSpark, Query, Tables, empty
from sddm_spark.store.locations import is_mounted, spark_path, without_globs
from sddm_spark.store.parquet import read_file, write_file
from sddm_spark.tables import BY_PERIOD

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_WHOLE = "part-all.parquet"
_RANGE = re.compile(r"part-(\d[\dWQs-]{0,11})_(\d[\dWQs-]{0,11})\.parquet")  # a file's first and last period
_UNIQUE = r"part-\d{5}-[\da-f-]{36}[\w.-]*\.parquet"  # as Spark names its files
_OURS = re.compile(rf"\.?({_WHOLE}|{_RANGE.pattern}|{_UNIQUE}|_SUCCESS)(\.crc)?")


def is_ours(file_name: str) -> bool:
    """Whether this package, or Spark on its behalf, gives such names to a table's files."""
    return _OURS.fullmatch(file_name) is not None


class ParquetFiles(Tables):
    """Tables under `root`. Files are drafted in `drafts`, where no reader looks."""

    def __init__(self, root: Path, drafts: Path, spark: GetSpark) -> None:
        self._root, self._drafts, self._spark = root, drafts, spark

    def paths(self, name: str) -> list[Path]:
        folder = self._root / name
        names = os.listdir(folder) if folder.is_dir() else []
        return [folder / file for file in sorted(names) if file.endswith(".parquet") and file[0] not in "._"]

    def _read(self, name: str, query: Query) -> pa.Table:
        parts = [empty(query.schema(name))]
        for path in self.paths(name):
            if not (periods := _RANGE.fullmatch(path.name)) or query.admits(*periods.groups()):
                try:
                    parts.extend(read_file(path, name, query))
                except pa.ArrowInvalid as error:
                    raise UserError(f"{path} is damaged, or is no part of a model. Restore or move it.") from error
        return pa.concat_tables(parts)

    def frame(self, name: str, query: Query) -> "DataFrame":
        # Tables that each commit rewrites are sent whole, so that their frames outlive an update.
        if name in BY_PERIOD and name != "commits" and self.paths(name) and self.seen_by_spark():
            folder = without_globs(spark_path(self._root / name))
            return transfer.narrow(transfer.scan_parquet(self._spark(), name, folder), name, query)
        return transfer.upload(self._spark(), self.read(name, query))

    def seen_by_spark(self) -> bool:
        return is_mounted(self._root) or transfer.is_embedded(self._spark())

    def append(self, name: str, rows: pa.Table) -> None:
        # Every read starts with the commits, so they stay one file, unless Spark has made them several.
        if name == "commits" and all(path.name == _WHOLE for path in self.paths(name)):
            self.replace(name, pa.concat_tables([self.read(name, Query()), rows]))
        elif len(rows) or not self.paths(name):
            self._write(self._root / name / _file_name(name, rows), rows)

    def replace(self, name: str, rows: pa.Table) -> None:
        path = self._root / name / (_file_name(name, rows) if name != "commits" else _WHOLE)
        self._write(path, rows, instead_of=[old for old in self.paths(name) if old != path])

    def fill(self, name: str, source: Tables, through: str | None = None) -> None:
        """Within one model, link whole files instead of decoding them."""
        if not (isinstance(source, ParquetFiles) and source._drafts == self._drafts and source.paths(name)):
            return super().fill(name, source, through)
        whole = {path for path in source.paths(name) if _needs_no_cut(path, name, through)}
        for path in self.paths(name):
            if source._root / name / path.name not in whole:
                _delete(path)
        for original in source.paths(name):
            if original in whole:
                with self._draft(self._root / name / original.name) as draft:
                    _link(original, draft)
            else:
                kept = read_file(original, name, Query(through=through))
                self.append(name, pa.concat_tables([empty(SCHEMAS[name]), *kept]))

    def drop(self, name: str) -> None:
        """Delete the table's own files, Delta's included, and the folder only if nothing else is in it."""
        folder = self._root / name
        if folder.is_dir():
            for path in folder.iterdir():
                _delete(path)
            for inner in (folder / "_delta_log", folder / "_temporary"):
                if inner.is_dir():
                    shutil.rmtree(inner)
            with suppress(OSError):
                folder.rmdir()

    def _write(self, path: Path, rows: pa.Table, instead_of: list[Path] | None = None) -> None:
        with self._draft(path) as draft:
            with draft.open("wb") as file:
                write_file(rows, file)
            _sync(draft)
            for old in instead_of or []:
                _delete(old)

    @contextmanager
    def _draft(self, path: Path) -> Iterator[Path]:
        """A file to write, which then becomes `path` in one step."""
        self._drafts.mkdir(parents=True, exist_ok=True)
        draft = self._drafts / f"{uuid.uuid4().hex}.draft"
        try:
            yield draft
            path.parent.mkdir(exist_ok=True)
            os.replace(draft, path)
            with suppress(OSError):  # not every file system can sync a folder
                _sync(path.parent)
        finally:
            draft.unlink(missing_ok=True)


def _file_name(name: str, rows: pa.Table) -> str:
    """Named for its periods where they are plain dates, so that a reader need not open it to rule it out."""
    if name not in ("journal", "lease") and (name not in BY_PERIOD or not len(rows)):
        return _WHOLE
    if name in BY_PERIOD:
        periods = rows["period"].unique().to_pylist()
        if _RANGE.fullmatch(ranged := f"part-{min(periods)}_{max(periods)}.parquet"):
            return ranged
    return f"part-00000-{uuid.uuid4()}.parquet"


def _needs_no_cut(path: Path, name: str, through: str | None) -> bool:
    periods = _RANGE.fullmatch(path.name)
    return through is None or name not in BY_PERIOD or (periods is not None and periods[2] <= through)


def _delete(path: Path) -> None:
    if is_ours(path.name):
        path.unlink(missing_ok=True)


def _link(original: Path, path: Path) -> None:
    try:
        os.link(original, path)
    except OSError:  # a file system without hard links
        shutil.copyfile(original, path)
        _sync(path)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
