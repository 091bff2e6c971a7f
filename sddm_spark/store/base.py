"""What the commit protocol needs of any kind of storage."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import pyarrow as pa

from sddm_spark import tables

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

GetSpark: TypeAlias = Callable[[], "SparkSession"]
Guard: TypeAlias = Callable[[], None]  # called before a write; raises if the lock has been lost

BATCH_BYTES = 32 << 20  # a quarter of what Spark Connect takes in one message

_NOTES = pa.schema({"note": pa.string()})
SCHEMAS = {**tables.SCHEMAS, "journal": _NOTES, "lease": _NOTES}


@dataclass(frozen=True)
class Query:
    """Rows and columns to read; None means all. `through` is the last period wanted, in a table that has periods."""

    periods: Collection[str] | None = None
    topic_ids: Collection[int] | None = None
    columns: list[str] | None = None
    through: str | None = None

    def schema(self, name: str) -> pa.Schema:
        return pa.schema([SCHEMAS[name].field(column) for column in self.columns or SCHEMAS[name].names])

    def admits(self, first: str, last: str) -> bool:
        """Whether any period from `first` to `last` is wanted."""
        if self.through is not None and first > self.through:
            return False
        return self.periods is None or any(first <= period <= last for period in self.periods)


class Tables(ABC):
    """Named tables of one format in one place. A table that does not exist reads as empty."""

    def read(self, name: str, query: Query) -> pa.Table:
        """The wanted rows. Reads again if a writer deleted a file between its being listed and opened."""
        for _ in range(3):
            try:
                return self._read(name, query)
            except Exception as error:
                if not re.search("FileNotFound|FILE_NOT_EXIST|PATH_NOT_FOUND", f"{type(error)} {error}"):
                    raise
        return self._read(name, query)

    @abstractmethod
    def _read(self, name: str, query: Query) -> pa.Table: ...

    @abstractmethod
    def frame(self, name: str, query: Query) -> "DataFrame": ...

    @abstractmethod
    def append(self, name: str, rows: pa.Table) -> None:
        """Add rows, creating the table if need be. Up to BATCH_BYTES of them appear together or not at all."""

    @abstractmethod
    def replace(self, name: str, rows: pa.Table) -> None:
        """Make these the only rows. If interrupted it may leave any of the old or new rows, but none twice."""

    @abstractmethod
    def drop(self, name: str) -> None: ...

    def seen_by_spark(self) -> bool:
        """Whether executors read these tables themselves, rather than being sent the rows."""
        return True

    def fill(self, name: str, source: "Tables", through: str | None = None) -> None:
        """Replace a table with the source's, up to a period, in bounded memory."""
        for number, rows in enumerate(_batches(source, name, through)):
            (self.append if number else self.replace)(name, rows)


class Place(ABC):
    """A folder or schema, which may hold a model and anything else."""

    default_format = "parquet"
    work: Tables  # the journal, the lease, and copies of tables on their way in or out

    @abstractmethod
    def live(self, format: str) -> Tables:
        """The tables that users see."""

    @abstractmethod
    def format_of(self, name: str) -> str | None:
        """The format of whatever has this table's name, or None if nothing has."""

    @abstractmethod
    def strangers(self, name: str) -> list[str]:
        """Other people's things that writing this table would destroy or mix with."""

    @abstractmethod
    def lock(self, label: str) -> AbstractContextManager[Guard]: ...

    @abstractmethod
    def prepare(self, format: str) -> None:
        """Refuse now, before any work is done, if tables of this format cannot be written here."""

    def locks_without_trace(self) -> bool:
        """Whether taking and releasing the lock leaves an unused place as it was."""
        return False

    def vacuum(self, name: str) -> None:  # noqa: B027
        """Delete the files of a Delta table's versions that are past its retention time."""


def empty(schema: pa.Schema) -> pa.Table:
    """Unlike Schema.empty_table, this does not import pandas."""
    return pa.Table.from_batches([], schema)


def conform(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """The schema's columns, in its order and types. One that a stored model predates is null."""
    columns = [
        rows[field.name].cast(field.type) if field.name in rows.column_names else pa.nulls(len(rows), field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def pieces(rows: pa.Table, limit: int) -> Iterator[pa.Table]:
    """Consecutive slices, at least one, each a single row or within `limit` bytes."""
    if len(rows) <= 1 or rows.nbytes <= limit:
        yield rows
    else:
        yield from pieces(rows.slice(0, len(rows) // 2), limit)
        yield from pieces(rows.slice(len(rows) // 2), limit)


def _batches(source: Tables, name: str, through: str | None) -> Iterator[pa.Table]:
    """A table's rows in at least one batch. Each batch's size sets how many periods the next one takes."""
    if name not in tables.BY_PERIOD:
        yield source.read(name, Query())
        return
    periods = sorted(source.read(name, Query(columns=["period"], through=through))["period"].unique().to_pylist())
    if not periods:
        yield empty(SCHEMAS[name])
    count = len(periods) if name == "commits" else 1
    while periods:
        rows = source.read(name, Query(periods=periods[:count]))
        yield rows
        periods = periods[count:]
        count = max(1, min(8 * count, count * BATCH_BYTES // max(rows.nbytes, 1)))
