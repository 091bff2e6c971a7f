"""Run a Python reader over files, on the executors."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from sddm_spark.inputs.files import File, binary_files, is_uri, stored_bytes

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark.sql import DataFrame, SparkSession

SMALL = 16 << 20  # bytes of input in all that are simply sent along with the tasks
_TASK_BYTES = 16 << 20
_MOST_TASKS = 2000


class FileSet:
    """Files, and the way in which an executor gets their bytes.

    A small input is fetched once by the driver, so it needs no shared disk. Of a large one, the executors open
    local files themselves, and are handed those at a URI by Spark, which alone holds the credentials.
    """

    def __init__(self, spark: "SparkSession", source: str, files: list[File]) -> None:
        self.spark, self.source, self.files = spark, source, files
        self.weight = sum(file.weight for file in files)
        self.is_small = self.weight <= SMALL
        self.is_remote = is_uri(files[0].path)
        if self.is_small and self.is_remote:
            fetched = {row.path: row.content for row in self._contents().collect()}
            self.files = [file._replace(data=bytes(fetched[file.path])) for file in files]
        elif self.is_small:
            self.files = [file._replace(data=stored_bytes(file)) for file in files]

    def table(self, read: Callable[[Iterator[File]], Iterator["pa.RecordBatch"]], schema: Any) -> "DataFrame":
        """The rows that `read` makes of the files. Spark calls it again whenever the table is scanned."""
        if self.is_remote and not self.is_small:
            by_path = {file.path: file for file in self.files}
            return self._contents().mapInArrow(lambda batches: read(_with_data(batches, by_path)), schema)
        files, tasks = self.files, min(len(self.files), self.tasks)

        def read_share(batches: Any) -> Any:
            shares = (share for batch in batches for share in batch.column(0).to_pylist())
            return read(file for share in shares for file in files[share::tasks])

        return self.spark.range(tasks, numPartitions=tasks).mapInArrow(read_share, schema)

    def spread(self, table: "DataFrame") -> "DataFrame":
        """One task reads a file, but the work that follows need not stay in so few."""
        return table.repartition(self.tasks) if self.tasks > 2 * len(self.files) else table

    def each(self, inspect: Callable[[File], str]) -> list[str]:
        """What `inspect` says of each file, in the files' order."""
        if self.is_small:
            return [inspect(file) for file in self.files]

        def inspect_all(files: Iterator[File]) -> Iterator["pa.RecordBatch"]:
            import pyarrow as pa

            found = [(f"{file.path}/{file.member}", inspect(file)) for file in files]
            yield pa.record_batch([pa.array([row[at] for row in found], pa.string()) for at in (0, 1)], ["key", "said"])

        said = {row.key: row.said for row in self.table(inspect_all, "key string, said string").collect()}
        return [said[f"{file.path}/{file.member}"] for file in self.files]

    @property
    def tasks(self) -> int:
        return min(self.weight // _TASK_BYTES + 1, _MOST_TASKS)

    def _contents(self) -> "DataFrame":
        largest = max(file.size for file in self.files)
        return binary_files(self.spark, self.source).where(f"length <= {largest}").select("path", "content")


def _with_data(batches: Any, by_path: dict[str, File]) -> Iterator[File]:
    for batch in batches:
        for path, data in zip(batch.column(0).to_pylist(), batch.column(1), strict=True):
            if path in by_path:
                yield by_path[path]._replace(data=data.as_py())
