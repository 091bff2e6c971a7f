"""What the commit protocol needs of any kind of table."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa

from sddm_spark import tables
from sddm_spark.errors import UserError

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

GetSpark: TypeAlias = Callable[[], "SparkSession"]
Guard: TypeAlias = Callable[[], None]  # called before a write; raises if the lock has been lost

BATCH_BYTES = 32 << 20  # a quarter of what Spark Connect takes in one message

# A row of the journal is either an entry's `note`, or one `part` of the `rows` that the table `name` is to have.
_JOURNAL = pa.schema({"note": pa.string(), "name": pa.string(), "part": pa.int32(), "rows": pa.binary()})
SCHEMAS = {**tables.SCHEMAS, "journal": _JOURNAL}

# What the file systems, Spark and deltalake say of a missing file, and of a gap in a Delta log.
_NOT_FOUND = (
    "FileNotFound|FILE_NOT_EXIST|PATH_NOT_FOUND|DELTA_VERSIONS_NOT_CONTIGUOUS|DELTA_TRUNCATED_TRANSACTION_LOG"
    "|contiguous|No table metadata|No protocol|is missing or unavailable"
)
_FORMAT_1 = {"trajectories", "matches", "shares", "examples", "state", "vocabulary", "topics", "names", "unfinished"}
_NEW_IN_3 = {"word_history", "alerts", "theme_events", "descriptions"}


def names_in(version: int) -> list[str]:
    """The tables of a model of this format version, or none for 0. `commits`, which is written last, comes last."""
    since = dict.fromkeys(tables.SCHEMAS, 2) | dict.fromkeys(_FORMAT_1, 1) | dict.fromkeys(_NEW_IN_3, 3)
    others = [name for name in tables.SCHEMAS if name != "commits" and since[name] <= version]
    return [*others, "commits"] if version else []


@dataclass(frozen=True)
class Query:
    """Rows and columns to read; None means all. `through` is the last period wanted, in a table of BY_PERIOD."""

    periods: Collection[str] | None = None
    topic_ids: Collection[int] | None = None
    columns: list[str] | None = None
    through: str | None = None

    def schema(self, name: str) -> pa.Schema:
        return pa.schema([SCHEMAS[name].field(column) for column in self.columns or SCHEMAS[name].names])

    def of(self, name: str) -> "Query":
        """As it applies to a table. One that is replaced whole has no uncommitted periods to leave out."""
        return self if name in tables.BY_PERIOD else Query(self.periods, self.topic_ids, self.columns)

    def admits(self, first: str, last: str) -> bool:
        """Whether any period from `first` to `last` is wanted."""
        if self.through is not None and first > self.through:
            return False
        return self.periods is None or any(first <= period <= last for period in self.periods)


class MissingFile(UserError):
    """A table is not all there."""

    @classmethod
    def of(cls, table: str, finding: str) -> "MissingFile":
        return cls(
            f"The model is damaged: its table `{table}` {finding}. "
            "Restore the model from a copy, or fit it again with --overwrite."
        )


def is_of_missing_file(error: Exception) -> bool:
    return re.search(_NOT_FOUND, f"{type(error)} {error}") is not None


class Readable(ABC):
    """Named tables. One that does not exist reads as empty."""

    def read(self, name: str, query: Query) -> pa.Table:
        """The wanted rows. Reads again if a writer deleted a file between its being listed and opened."""
        for _ in range(4):
            try:
                return self._read(name, query.of(name))
            except Exception as error:
                if not is_of_missing_file(error):
                    raise
                fault = error
        reason = str(fault).strip().partition("\n")[0][:300].rstrip(".")
        raise MissingFile.of(name, f"has lost a file ({reason})") from fault

    @abstractmethod
    def _read(self, name: str, query: Query) -> pa.Table: ...

    def is_stored(self, name: str) -> bool:
        """Whether the table is there, with rows or without."""
        return True

    def lacking(self, name: str, periods: set[str]) -> set[str]:
        """Those of these periods of which the table has no rows."""
        return periods - set(self.read(name, Query(columns=["period"]))["period"].unique().to_pylist())

    def passes(self, name: str, last: str) -> bool:
        """Whether a table has rows of periods after `last`."""
        return any(period > last for period in self.read(name, Query(columns=["period"]))["period"].to_pylist())

    def frame(self, name: str, query: Query) -> "DataFrame | None":
        """The wanted rows as executors read them, or None if they must be sent from the driver."""
        return None


class Tables(Readable):
    """Tables of one format in one place."""

    @abstractmethod
    def append(self, name: str, rows: pa.Table) -> None:
        """Add rows, creating the table if need be. Up to BATCH_BYTES of them appear together or not at all."""

    @abstractmethod
    def replace(self, name: str, rows: pa.Table) -> None:
        """Make these the only rows. If interrupted it may leave any of the old or new rows, but none twice."""

    @abstractmethod
    def drop(self, name: str) -> None: ...

    def present(self, names: Collection[str]) -> Collection[str]:
        """Those of these tables that may exist, as far as one look can tell."""
        return names

    def vacuum(self, name: str) -> None:
        """Delete the files of a Delta table's versions that are past its retention time."""

    def fill(self, name: str, source: Readable, through: str | None = None) -> None:
        """Replace a table with the source's, up to a period, in bounded memory."""
        for number, rows in enumerate(_batches(source, name, through)):
            (self.append if number else self.replace)(name, rows)


def empty(schema: pa.Schema) -> pa.Table:
    """Unlike Schema.empty_table, this does not import pandas."""
    return pa.Table.from_batches([], schema)


def conform(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """The schema's columns, in its order and types."""
    columns = [
        rows[field.name].cast(field.type) if field.name in rows.column_names else _absent(field, len(rows))
        for field in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def select(rows: pa.Table, name: str, query: Query) -> pa.Table:
    """Answer a query from rows in memory."""
    if "period" in rows.column_names and (query.periods is not None or query.through is not None):
        periods = [period for period in rows["period"].unique().to_pylist() if isinstance(period, str)]
        rows = _keep(rows, "period", {period for period in periods if query.admits(period, period)})
    if query.topic_ids is not None:
        rows = _keep(rows, "topic_id", set(query.topic_ids))
    return conform(rows, query.schema(name))


def packed(rows: pa.Table | pa.RecordBatch) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as stream:
        stream.write(rows)
    return sink.getvalue().to_pybytes()


def unpacked(data: bytes | pa.Buffer) -> pa.Table:
    return pa.ipc.open_stream(data).read_all()


def pieces(rows: pa.Table, limit: int) -> Iterator[pa.Table]:
    """Consecutive slices, at least one, each a single row or within `limit` bytes."""
    if len(rows) <= 1 or rows.nbytes <= limit:
        yield rows
    else:
        yield from pieces(rows.slice(0, len(rows) // 2), limit)
        yield from pieces(rows.slice(len(rows) // 2), limit)


def _batches(source: Readable, name: str, through: str | None) -> Iterator[pa.Table]:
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


def _absent(field: pa.Field, length: int) -> pa.Array:
    """A column that a stored model predates. It is false if it is a flag, such as `hidden`, and otherwise null."""
    if field.type == pa.bool_():
        return pa.Array.from_buffers(field.type, length, [None, pa.py_buffer(bytes(length // 8 + 1))])
    return pa.nulls(length, field.type)


def _keep(rows: pa.Table, column: str, wanted: Collection[Any]) -> pa.Table:
    """Filter by slicing: making an Arrow array of the wanted values would import pandas."""
    kept, start = [rows.slice(0, 0)], 0
    for keep, run in groupby(rows[column].to_pylist(), wanted.__contains__):
        length = len(list(run))
        if keep:
            kept.append(rows.slice(start, length))
        start += length
    return rows if sum(map(len, kept)) == len(rows) else pa.concat_tables(kept).combine_chunks()
