"""Run a Python reader over files, on the executors."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

import pyarrow as pa

from sddm_spark.engines.base import Batches, Engine, Rows
from sddm_spark.inputs.files import File, binary_files, is_uri, stored_bytes

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

T = TypeVar("T")
Reader = Callable[[Iterable[File]], Iterable[pa.RecordBatch]]

SMALL = 16 << 20  # bytes of input in all that Spark simply sends along with the tasks
IN_MEMORY = 256 << 20  # bytes of input in all that the local engine reads only once
_TASK_BYTES = 16 << 20
_MOST_TASKS = 2000
_PLACES = pa.schema([("place", pa.int64())])


class FileSet:
    """An input's files, and the way in which an executor gets their bytes.

    On Spark a small input is fetched once by the driver, so it needs no shared disk. Of a large one, the executors
    open local files themselves, and are handed those at a URI by Spark, which alone holds the credentials.

    Attributes:
        source: the path, glob or URI.
        alone: whether the source holds no other files.
        is_remote: whether only Spark can open them.
    """

    def __init__(self, engine: Engine, source: str, files: list[File], alone: bool = True) -> None:
        self.engine, self.source, self.files, self.alone = engine, source, files, alone
        self.weight = sum(file.weight for file in files)
        self.is_small = self.weight <= (SMALL if engine.spark else IN_MEMORY)
        self.is_remote = is_uri(files[0].path) and engine.spark is not None

    def table(self, read: Reader, schema: pa.Schema) -> Rows:
        """The rows that `read` makes of the files. Unless they are held in memory, it is called on every pass."""
        if self.is_small and not self.engine.spark:
            return self.engine.from_arrow(pa.Table.from_batches(read(self.files), schema))
        if self.is_remote and not self.is_small:
            rows = self._handed_over().map(functools.partial(_read_handed_over, read, self._by_path()), schema)
        else:
            files, shares = self._at_hand(), min(len(self.files), self._tasks)
            rows = self.engine.generate([files[share::shares] for share in range(shares)], read, schema)
        return rows.spread(self._tasks) if self._tasks > 2 * len(self.files) else rows

    def each(self, inspect: Callable[[File], T]) -> list[T]:
        """What `inspect` says of each file, in the files' order."""
        if self.is_small:
            return [inspect(file) for file in self._at_hand()]
        if self.is_remote:
            rows, find = self._handed_over(), functools.partial(_with_data, self._by_path())
        else:
            places, shares = range(len(self.files)), min(len(self.files), self._tasks)
            rows = self.engine.generate([places[share::shares] for share in range(shares)], _numbers, _PLACES)
            find = functools.partial(_at_places, self.files)
        said = dict(rows.results(functools.partial(_inspect_all, inspect, find)))
        return [said[file.path, file.member] for file in self.files]

    @property
    def _tasks(self) -> int:
        return min(self.weight // _TASK_BYTES + 1, _MOST_TASKS)

    def _at_hand(self) -> list[File]:
        """The files, with their bytes if these are to be sent to Spark's executors."""
        if self.is_small and self.engine.spark and self.files[0].data is None:
            fetched = {row.path: row.content for row in self._contents().collect()} if self.is_remote else {}
            contents = (bytes(fetched[file.path]) if fetched else stored_bytes(file) for file in self.files)
            self.files = [file._replace(data=data) for file, data in zip(self.files, contents, strict=True)]
        return self.files

    def _by_path(self) -> dict[str, File]:
        return {file.path: file for file in self.files}

    def _handed_over(self) -> Rows:
        return self.engine.from_frame(self._contents())

    def _contents(self) -> "DataFrame":
        assert self.engine.spark is not None
        largest = max(file.size for file in self.files)
        return binary_files(self.engine.spark, self.source).where(f"length <= {largest}").select("path", "content")


def _numbers(places: range) -> Batches:
    yield pa.record_batch([pa.array(places, pa.int64())], schema=_PLACES)


def _at_places(files: list[File], batches: Batches) -> Iterator[File]:
    return (files[place] for batch in batches for place in batch.column(0).to_pylist())


def _with_data(by_path: dict[str, File], batches: Batches) -> Iterator[File]:
    for batch in batches:
        for path, data in zip(batch.column(0).to_pylist(), batch.column(1), strict=True):
            if path in by_path:
                yield by_path[path]._replace(data=data.as_py())


def _read_handed_over(read: Reader, by_path: dict[str, File], batches: Batches) -> Iterable[pa.RecordBatch]:
    return read(_with_data(by_path, batches))


def _inspect_all(
    inspect: Callable[[File], T], find: Callable[[Batches], Iterator[File]], batches: Batches
) -> Iterator[tuple[tuple[str, str | None], T]]:
    return (((file.path, file.member), inspect(file)) for file in find(batches))
