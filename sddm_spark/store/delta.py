"""Delta tables through the deltalake library, which needs no Java. Spark reads and writes the same tables."""

import functools
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store import cloud
from sddm_spark.store.base import Query, Tables, empty, select
from sddm_spark.store.files import ParquetFiles, Scan
from sddm_spark.store.folders import Folder
from sddm_spark.store.locations import is_local, local_path

if TYPE_CHECKING:
    from pyarrow.dataset import Dataset
    from pyspark.sql import DataFrame


@functools.cache
def has_deltalake() -> bool:
    """deltalake refuses to work with an older pyarrow."""
    return importlib.util.find_spec("deltalake") is not None and int(pa.__version__.partition(".")[0]) >= 16


def read_delta(location: str) -> "Dataset":
    """The Delta table in a folder or at a URI."""
    with _explained(location):
        if (table := open_table(location)) is None:
            raise UserError(f"There is no Delta table at {location}. Check the address.")
        return _dataset(table, location)


def write_delta(location: str, rows: pa.Table | pa.RecordBatchReader, replace: bool) -> None:
    """Add the rows, or make them and their columns the table's only ones, in one transaction."""
    from deltalake import write_deltalake

    with _explained(location):
        uri, options = _address(location)
        how: dict[str, Any] = {"mode": "overwrite", "schema_mode": "overwrite"} if replace else {"mode": "append"}
        write_deltalake(uri, rows, storage_options=options, **how)


def open_table(location: str) -> Any:
    """deltalake's table, or None if nothing has been committed there."""
    from deltalake import DeltaTable
    from deltalake.exceptions import TableNotFoundError

    uri, options = _address(location)
    try:
        return DeltaTable(uri, storage_options=options)
    except TableNotFoundError:
        return None


class DeltaFiles(Tables):
    def __init__(self, folder: Folder, scan: Scan = lambda *_: None) -> None:
        self._folder, self._scan = folder, scan

    def _read(self, name: str, query: Query) -> pa.Table:
        import pyarrow.compute as pc

        with _explained(location := self._location(name)):
            table = open_table(location) if self._folder.holds(f"{name}/_delta_log") else None
            if table is None or (query.periods is not None and not query.periods):
                return empty(query.schema(name))
            dataset = _dataset(table, location)
            needed = {*query.schema(name).names, "period", "topic_id"}
            wanted = None
            if query.periods:  # a range, unlike a list, lets files be skipped by their statistics
                wanted = (pc.field("period") >= min(query.periods)) & (pc.field("period") <= max(query.periods))
            rows = dataset.to_table([column for column in dataset.schema.names if column in needed], wanted)
        return select(rows, name, query)

    def is_stored(self, name: str) -> bool:
        return any(file.endswith(".json") for file in self._folder.files(f"{name}/_delta_log"))

    def frame(self, name: str, query: Query) -> "DataFrame | None":
        return self._scan(name, query)

    def append(self, name: str, rows: pa.Table) -> None:
        write_delta(self._location(name), rows, replace=False)

    def replace(self, name: str, rows: pa.Table) -> None:
        write_delta(self._location(name), rows, replace=True)

    def drop(self, name: str) -> None:
        ParquetFiles(self._folder).drop(name)

    def vacuum(self, name: str) -> None:
        try:
            open_table(self._location(name)).vacuum(dry_run=False, full=True)
        except Exception as error:  # the model is committed, and only space is at stake
            log.warning("Old files of the table %s were not deleted: %s", name, error)

    def _location(self, name: str) -> str:
        return f"{self._folder.location}/{name}"


def _address(location: str) -> tuple[str, dict[str, str]]:
    return (local_path(location).as_uri(), {}) if is_local(location) else cloud.for_deltalake(location)


def _dataset(table: Any, location: str) -> "Dataset":
    """Through pyarrow's own file system: deltalake's calls back into Python, which can abort the process at exit."""
    from pyarrow.fs import LocalFileSystem, SubTreeFileSystem

    system, path = (LocalFileSystem(), str(local_path(location))) if is_local(location) else cloud.filesystem(location)
    return table.to_pyarrow_dataset(filesystem=SubTreeFileSystem(path, system))


@contextmanager
def _explained(location: str) -> Iterator[None]:
    from deltalake.exceptions import DeltaProtocolError

    try:
        with nullcontext() if is_local(location) else cloud.explained(location):
            yield
    except DeltaProtocolError as error:
        cure = "Run this with spark-submit, or in a Spark session that has Delta."
        raise UserError(f"{location} uses a feature of Delta that only Spark has. {cure} {error}") from error
