"""Delta tables through the deltalake library, which needs no Java. Spark reads and writes the same tables.

Spark can also give a table features that deltalake refuses or, in some versions, misreads. Those raise NeedsSpark.
"""

import functools
import importlib.util
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import cloud
from sddm_spark.store.locations import is_local, local_path

if TYPE_CHECKING:
    from pyarrow.dataset import Dataset

# Its own refusal is not enough: it writes to a table with in-commit timestamps, and leaves them out.
_WRITABLE = {
    *("appendOnly", "invariants", "checkConstraints", "generatedColumns", "changeDataFeed"),
    *("timestampNtz", "v2Checkpoint", "variantType", "variantType-preview"),
}
_REFUSAL = re.compile(r"unsupported|not supported|invalid data type|did not match any variant", re.IGNORECASE)
_ABSOLUTE = re.compile(r"/|[\w+.-]+:/")


class NeedsSpark(UserError):
    """Nothing has been written when it is raised."""

    def __init__(self, location: str, feature: str) -> None:
        self.reason = f"The Delta table {location} uses what only Spark has ({feature})"
        super().__init__(f"{self.reason}. Give --engine spark, or use a Spark session that has Delta.")


@functools.cache
def has_deltalake() -> bool:
    """deltalake refuses to work with an older pyarrow."""
    return importlib.util.find_spec("deltalake") is not None and int(pa.__version__.partition(".")[0]) >= 16


def obstacle(location: str, writing: bool) -> NeedsSpark | None:
    """Why deltalake may not read, or write, the table that is there. None if it may, or if there is no table."""
    try:
        _checked(location, writing)
    except NeedsSpark as refusal:
        return refusal
    return None


def read_delta(location: str) -> "Dataset":
    """The Delta table in a folder or at a URI."""
    if (dataset := open_dataset(location)) is None:
        raise UserError(f"There is no Delta table at {location}. Check the address.")
    return dataset


def write_delta(location: str, rows: pa.Table | pa.RecordBatchReader, replace: bool) -> None:
    """Add the rows, or make them and their columns the table's only ones, in one transaction."""
    from deltalake import write_deltalake

    table = open_table(location, writing=True)
    with explained(location):
        uri, options = _address(location)
        how: dict[str, Any] = {"mode": "overwrite", "schema_mode": "overwrite"} if replace else {"mode": "append"}
        write_deltalake(table or uri, rows, storage_options=options, **how)


def open_table(location: str, writing: bool = False) -> Any:
    """deltalake's table, or None if nothing has been committed there."""
    return _checked(location, writing)[0]


def open_dataset(location: str) -> "Dataset | None":
    """Through pyarrow's own file system: deltalake's calls back into Python, which can abort the process at exit."""
    from pyarrow.dataset import FileSystemDataset

    if (listed := _checked(location, writing=False)[1]) is None:
        return None
    system, folder = _files_at(location)
    fragments = [
        listed.format.make_fragment(f"{folder}/{file.path}", system, file.partition_expression)
        for file in listed.get_fragments()
    ]
    return FileSystemDataset(fragments, listed.schema, listed.format, system)


@contextmanager
def explained(location: str) -> Iterator[None]:
    from deltalake.exceptions import DeltaError, DeltaProtocolError

    try:
        with nullcontext() if is_local(location) else cloud.explained(location):
            yield
    except DeltaError as error:
        if isinstance(error, DeltaProtocolError) or _REFUSAL.search(str(error)):
            raise NeedsSpark(location, _gist(error)) from error
        raise


def _checked(location: str, writing: bool) -> tuple[Any, Any]:
    """The table, and a dataset that lists its files by their relative paths; or None twice."""
    from deltalake import DeltaTable
    from deltalake.exceptions import TableNotFoundError
    from pyarrow.fs import LocalFileSystem

    try:
        with explained(location):
            uri, options = _address(location)
            table = DeltaTable(uri, storage_options=options)
            if table.metadata().configuration.get("delta.columnMapping.mode", "none").lower() != "none":
                raise NeedsSpark(location, "column mapping")
            listed = table.to_pyarrow_dataset(filesystem=LocalFileSystem())  # which opens no file
    except TableNotFoundError:
        return None, None
    except (UserError, FileNotFoundError):
        raise
    except Exception as error:  # some versions raise a plain one
        raise UserError(f"Cannot read the Delta log of {location}: {_gist(error)}. Check that it is whole.") from error
    if any(map(_ABSOLUTE.match, listed.files)):
        raise NeedsSpark(location, "another table's files, as a shallow clone")
    if writing and (features := set(table.protocol().writer_features or ()) - _WRITABLE):
        raise NeedsSpark(location, ", ".join(sorted(features)))
    return table, listed


def _address(location: str) -> tuple[str, dict[str, str]]:
    return (local_path(location).as_uri(), {}) if is_local(location) else cloud.for_deltalake(location)


def _files_at(location: str) -> tuple[Any, str]:
    from pyarrow.fs import LocalFileSystem

    return (LocalFileSystem(), local_path(location).as_posix()) if is_local(location) else cloud.filesystem(location)


def _gist(error: Exception) -> str:
    """Without a backtrace, or advice on deltalake's own functions."""
    return re.split(r"\n|\s{3}|\. | but these ", str(error))[0][:200].rstrip(".")
