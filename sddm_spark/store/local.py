"""A model in a folder of the driver's own file system."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import transfer
from sddm_spark.store.base import GetSpark, Guard, Query, Tables
from sddm_spark.store.conf import has_delta
from sddm_spark.store.delta_files import DeltaFiles
from sddm_spark.store.direct import DirectFolder
from sddm_spark.store.files import ParquetFiles
from sddm_spark.store.folders import DiskFolder
from sddm_spark.store.locations import STAGED, WORK, is_mounted, spark_path
from sddm_spark.store.locks import NoFileLocks, file_lock
from sddm_spark.store.place import Place
from sddm_spark.store.routes import needs_spark
from sddm_spark.store.spark_files import SparkFiles, list_files, write_and_read

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_PROBES = 8  # tasks


class LocalFolder(DirectFolder):
    """Unlike a bucket, it has file locks, and a Spark on the same machine can read it."""

    def __init__(self, root: Path, spark: GetSpark) -> None:
        super().__init__(DiskFolder(root), spark)
        self._root = root
        self._parquet = ParquetFiles(self._folder, scan=lambda name, query: self._scan("parquet", name, query))

    def live(self, format: str) -> Tables:
        if format != "delta":
            return self._parquet
        if needs_spark(str(self._root), delta=True):
            return SparkFiles(spark_path(self._root), "delta", self._spark)
        return DeltaFiles(self._folder, self._through_spark, lambda name, query: self._scan("delta", name, query))

    def foreign(self, name: str) -> list[str]:
        return [name] if (self._root / name).is_file() else super().foreign(name)

    def locks_without_trace(self) -> bool:
        return True

    @contextmanager
    def lock(self, label: str) -> Iterator[Guard]:
        work = self._root / WORK
        with ExitStack() as stack:
            stack.callback(_remove_if_empty, [work, *(folder for folder in work.parents if not folder.exists())])
            try:
                work.mkdir(parents=True, exist_ok=True)
                guard = self._exclude_others(label, stack)
            except OSError as error:
                raise UserError(f"Cannot write a model at {label}: {error.strerror}. Choose another folder.") from error
            for draft in work.glob("*.draft"):
                draft.unlink(missing_ok=True)
            yield guard

    def prepare(self, format: str) -> None:
        if isinstance(self.live(format), SparkFiles):
            self._require_spark()
        super().prepare(format)

    def _require_spark(self) -> None:
        super()._require_spark()
        if not self._is_shared() and not self._spark_sees_a_new_file():
            raise UserError(
                f"Spark is needed for the Delta tables, and it cannot see this machine's {self._root}. "
                'Use a URI, a catalog schema or the Parquet format; for plain tables the "delta" extra will do.'
            )

    @contextmanager
    def scratch(self, name: str) -> Iterator[Place]:
        absent = [folder for folder in (self._root, *self._root.parents) if not folder.exists()]
        try:
            yield LocalFolder(self._root / name, self._spark)
        finally:
            self._folder.delete_tree(name)
            _remove_if_empty(absent)

    @contextmanager
    def staged(self, frame: "DataFrame") -> Iterator["DataFrame"]:
        if not self._is_shared() and not self._spark_sees_a_new_file():
            yield frame
            return
        path = f"{STAGED}/{uuid.uuid4().hex}"
        try:
            yield write_and_read(frame, spark_path(self._root / path))
        finally:
            self._folder.delete_tree(path)
            self._folder.tidy(STAGED)

    def _scan(self, format: str, name: str, query: Query) -> "DataFrame | None":
        if not self._is_shared() or (format == "delta" and not has_delta(self._spark())):
            return None
        return SparkFiles(spark_path(self._root), format, self._spark).frame(name, query)

    def _is_shared(self) -> bool:
        return is_mounted(self._root) or transfer.is_embedded(self._spark())

    def _exclude_others(self, label: str, stack: ExitStack) -> Guard:
        if not is_mounted(self._root):  # there, a file lock would hold on one machine only
            with suppress(NoFileLocks):
                stack.enter_context(file_lock(self._root / WORK / "lock", label))
                return lambda: None
        return stack.enter_context(super().lock(label))

    def _spark_sees_a_new_file(self) -> bool:
        """Whether its driver does, and an executor too."""
        nearest = next(folder for folder in (self._root, *self._root.parents) if folder.is_dir())
        with tempfile.NamedTemporaryFile(dir=nearest, prefix="sddm-probe-", buffering=0) as probe:
            probe.write(b"probe")
            path, spark = probe.name, self._spark()
            if not list_files(spark, spark_path(Path(path))):
                return False

            def look(_: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
                yield pa.RecordBatch.from_pydict({"seen": [os.path.exists(path)]})

            tasks = spark.range(_PROBES, numPartitions=_PROBES)
            return all(row.seen for row in tasks.mapInArrow(look, "seen boolean").collect())


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
