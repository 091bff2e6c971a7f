"""A model in a folder of the driver's own file system."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from sddm_spark.errors import UserError
from sddm_spark.store.base import GetSpark, Guard, Place, Tables
from sddm_spark.store.conf import require_delta
from sddm_spark.store.files import ParquetFiles, is_ours
from sddm_spark.store.lease import lease
from sddm_spark.store.locations import WORK, is_mounted, spark_path
from sddm_spark.store.locks import NoFileLocks, file_lock
from sddm_spark.store.remote import SparkFiles, list_files


class LocalFolder(Place):
    def __init__(self, root: Path, spark: GetSpark) -> None:
        self._root, self._spark = root, spark
        self.work = ParquetFiles(root / WORK, root / WORK, spark)
        self._parquet = ParquetFiles(root, root / WORK, spark)
        self._delta = SparkFiles(spark_path(root), "delta", spark)

    def live(self, format: str) -> Tables:
        return self._delta if format == "delta" else self._parquet

    def format_of(self, name: str) -> str | None:
        path = self._root / name
        if (path / "_delta_log").is_dir():
            return "delta"
        return "parquet" if path.exists() or path.is_symlink() else None

    def strangers(self, name: str) -> list[str]:
        """Only Parquet files count: any other file in a table's folder is neither read nor touched."""
        if (self._root / name).is_file():
            return [name]
        return [f"{name}/{path.name}" for path in self._parquet.paths(name) if not is_ours(path.name)]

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
        if format != "delta":
            return
        require_delta(self._spark())
        if not self._parquet.seen_by_spark() and not self._spark_sees_a_new_file():
            raise UserError(
                f"Spark writes Delta tables itself, and it cannot see this machine's {self._root}. "
                "Use a folder that every machine shares, a URI or a catalog schema, or the Parquet format."
            )

    def vacuum(self, name: str) -> None:
        if all(is_ours(path.name) or path.name == "_delta_log" for path in (self._root / name).iterdir()):
            self._delta.vacuum(name)

    def _exclude_others(self, label: str, stack: ExitStack) -> Guard:
        if not is_mounted(self._root):  # there, a file lock would hold on one machine only
            with suppress(NoFileLocks):
                stack.enter_context(file_lock(self._root / WORK / "lock", label))
                return lambda: None
        return stack.enter_context(lease(self.work, label))

    def _spark_sees_a_new_file(self) -> bool:
        nearest = next(folder for folder in (self._root, *self._root.parents) if folder.is_dir())
        with tempfile.NamedTemporaryFile(dir=nearest, prefix="sddm-probe-", buffering=0) as probe:
            probe.write(b"probe")
            return bool(list_files(self._spark(), spark_path(Path(probe.name))))


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
