"""What the commit protocol needs of any kind of location."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, TypeVar

from sddm_spark.store.base import Guard, Tables

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

T = TypeVar("T")
THREADS = 8  # a table's write is mostly waiting: for a disk, an object store, or one Spark task


class Place(ABC):
    """A folder or schema, which may hold a model and anything else."""

    default_format = "parquet"
    work: Tables  # the journal, and copies of tables on their way in or out

    @abstractmethod
    def live(self, format: str) -> Tables:
        """The tables that users see."""

    @abstractmethod
    def format_of(self, name: str) -> str | None:
        """The format of whatever has this table's name, or None if nothing has."""

    @abstractmethod
    def foreign(self, name: str) -> list[str]:
        """Other people's things that writing this table of ours would destroy or mix with."""

    @abstractmethod
    def lock(self, label: str) -> AbstractContextManager[Guard]: ...

    @abstractmethod
    def prepare(self, format: str) -> None:
        """Refuse now, before any work is done, if tables of this format cannot be written here."""

    @abstractmethod
    def scratch(self, name: str) -> AbstractContextManager["Place"]:
        """Another place within this one, which is removed with all that it holds when the block ends."""

    def locks_without_trace(self) -> bool:
        """Whether taking and releasing the lock leaves an unused place as it was."""
        return False

    def vacuum(self, name: str) -> None:  # noqa: B027
        """Delete the files of a Delta table's versions that are past its retention time."""

    def staged(self, frame: "DataFrame") -> AbstractContextManager["DataFrame"]:
        """The frame as read from a copy in the work area, or else as it is if Spark cannot write there."""
        return nullcontext(frame)

    def drop_staged(self) -> None:  # noqa: B027
        """Delete what a killed run had staged."""


def concurrently(action: Callable[[str], T], names: Iterable[str], guard: Guard = lambda: None) -> dict[str, T]:
    """What `action` gives for each table. None is still running when this returns or raises."""

    def guarded(name: str) -> T:
        guard()
        return action(name)

    names = list(names)
    if len(names) < 2 or THREADS == 1:
        return {name: guarded(name) for name in names}
    with ThreadPoolExecutor(THREADS, "sddm-store") as pool:
        return dict(zip(names, pool.map(guarded, names), strict=True))
