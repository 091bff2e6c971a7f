"""What the pipeline asks of an engine. Every rule is a function on Arrow batches, which either engine runs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

T = TypeVar("T")
Batches = Iterator[pa.RecordBatch]
# It is called once for each task. It must pickle, and may share nothing that it changes with another call.
Transform = Callable[[Batches], Iterable[pa.RecordBatch]]
Staging = Callable[["DataFrame"], AbstractContextManager["DataFrame"]]


class Rows(ABC):
    """A lazy table that is divided among tasks. Nothing may depend on its order, or on how it is divided."""

    engine: "Engine"
    schema: pa.Schema

    @abstractmethod
    def select(self, columns: Sequence[str]) -> "Rows":
        """These top-level columns. A source reads no others."""

    @abstractmethod
    def skipping(self, column: str, ranges: Sequence[tuple[Any, Any]]) -> "Rows":
        """A hint: a source need not read the rows whose value is in any [low, high). Nulls are always read.

        An end that is None is open.
        """

    @abstractmethod
    def between(self, column: str, low: Any, high: Any) -> "Rows":
        """The rows whose value is from `low` to `high`, both included."""

    @abstractmethod
    def map(self, transform: Transform, schema: pa.Schema) -> "Rows":
        """What `transform` makes of each task's batches."""

    @abstractmethod
    def results(self, work: Callable[[Batches], Iterable[T]]) -> Iterator[T]:
        """Run now, and give the driver what `work` yields in each task."""

    @abstractmethod
    def per_group(self, column: str, costs: Sequence[float], work: Callable[[pa.Table], T]) -> dict[int, T]:
        """Run now: `work` on all the rows of each value of `column`, which is a position in `costs`, by that value.

        The costs are relative, and only balance the tasks.
        """

    def spread(self, tasks: int) -> "Rows":
        """A hint: what follows deserves this many tasks, though the rows come from fewer."""
        return self

    def coalesced(self) -> "Rows":
        """A hint: what follows pays for each task, so it wants no more than keep the cores busy."""
        return self

    @abstractmethod
    def summed(self, keys: Sequence[str]) -> "Rows":
        """A row for each distinct value of `keys`, with the sums of the other columns, which are int64."""

    @abstractmethod
    def gathered(self, keys: Sequence[str], order: Sequence[str] = ()) -> "Rows":
        """Shuffled so that equal `keys` are in one task, which is sorted by `keys` and then `order`, nulls first.

        Without keys, there is one task.
        """

    @abstractmethod
    def joined(self, other: "Rows", keys: Sequence[str]) -> "Rows":
        """Every row, with the other columns of its one match in `other`, or nulls."""

    @abstractmethod
    def followed_by(self, other: "Rows") -> "Rows":
        """These rows and those of `other`, which has the same schema."""

    @abstractmethod
    def largest(self, column: str, count: int, ties: str) -> pa.Table:
        """The `count` rows with the highest `column`, in falling order, and then in rising order of `ties`."""

    @abstractmethod
    def collect(self) -> pa.Table:
        """All the rows, on the driver."""

    @abstractmethod
    def kept(self) -> AbstractContextManager["Rows"]:
        """The same rows, computed once and held in memory or on disk until the block ends."""


class Engine(ABC):
    """
    Attributes:
        name: `local` or `spark`.
        spark: the session, or None for the local engine.
        tasks: how many tasks run at once.
        staging: writes a frame somewhere and reads it back, until its block ends. It serves a session that cannot
            `persist`, such as Databricks serverless, which would otherwise compute kept rows for each use.
    """

    name: str
    spark: "SparkSession | None"
    tasks: int
    staging: Staging = nullcontext

    @abstractmethod
    def from_arrow(self, table: pa.Table) -> Rows:
        """A table that the driver holds."""

    @abstractmethod
    def generate(self, items: Sequence[T], read: Callable[[T], Iterable[pa.RecordBatch]], schema: pa.Schema) -> Rows:
        """The rows that `read` makes of each item, such as a file, on the executors."""

    def from_frame(self, frame: "DataFrame", dataset: Any = None) -> Rows:
        """A Spark DataFrame. Timestamps arrive in UTC, and an ML vector as its struct.

        `dataset` is the same table as a `pyarrow.dataset.Dataset` of Parquet files, if every executor can open them.
        """
        raise NotImplementedError

    def from_dataset(self, dataset: Any) -> Rows:
        """A `pyarrow.dataset.Dataset` of local Parquet or ORC files, for the local engine."""
        raise NotImplementedError

    def stop(self) -> None:  # noqa: B027
        """Abandon what other threads are now running on this engine, if it can."""
