"""A model in a folder or a bucket that this process reaches by itself, and so without Java."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sddm_spark import tables
from sddm_spark.errors import UserError
from sddm_spark.store import ownership
from sddm_spark.store.base import GetSpark, Guard, Tables, is_of_missing_file
from sddm_spark.store.conf import require_delta
from sddm_spark.store.delta import NeedsSpark, has_deltalake, obstacle
from sddm_spark.store.delta_files import DeltaFiles
from sddm_spark.store.files import ParquetFiles
from sddm_spark.store.folders import Folder, folder_at
from sddm_spark.store.lease import Tickets, lease
from sddm_spark.store.locations import LEASE, STAGED, WORK, for_spark
from sddm_spark.store.place import Place, concurrently
from sddm_spark.store.spark_files import SparkFiles


class DirectFolder(Place):
    def __init__(self, folder: Folder, spark: GetSpark) -> None:
        self._folder, self._spark = folder, spark
        self.work = ParquetFiles(folder, f"{WORK}/")
        self._parquet = ParquetFiles(folder)

    def live(self, format: str) -> Tables:
        if format == "delta" and not has_deltalake():
            raise UserError(f'{self._folder.location} holds Delta tables. Install the "delta" extra, or use Spark.')
        return DeltaFiles(self._folder, self._through_spark) if format == "delta" else self._parquet

    def format_of(self, name: str) -> str | None:
        if self._folder.holds(f"{name}/_delta_log"):
            return "delta"
        return "parquet" if self._folder.holds(name) else None

    def foreign(self, name: str) -> list[str]:
        if not self._folder.holds(f"{name}/_delta_log"):
            return self._parquet.foreign(name)
        data = filter(ownership.is_data, self._folder.files(name))
        return [f"{name}/{file}" for file in data if not ownership.is_in_delta_table(file)]

    def lock(self, label: str) -> AbstractContextManager[Guard]:
        return lease(FolderTickets(self._folder), label)

    def prepare(self, format: str) -> None:
        if isinstance(self.live(format), DeltaFiles):
            found = concurrently(self._obstacle, tables.SCHEMAS)
            if refusal := next(filter(None, found.values()), None):
                self._through_spark(refusal)

    @contextmanager
    def scratch(self, name: str) -> Iterator[Place]:
        try:
            yield DirectFolder(folder_at(f"{self._folder.location}/{name}"), self._spark)
        finally:
            self._folder.delete_tree(name)

    def vacuum(self, name: str) -> None:
        """Not beside other people's files, which it would delete too."""
        files = self._folder.files(name, recursive=True)
        others = [file for file in files if not (file.startswith("_delta_log/") or ownership.is_marker(file))]
        if all(map(ownership.is_in_delta_table, others)):
            self.live("delta").vacuum(name)

    def drop_staged(self) -> None:
        self._folder.delete_tree(STAGED)

    def _obstacle(self, name: str) -> NeedsSpark | None:
        is_delta = self._folder.holds(f"{name}/_delta_log")
        try:
            return obstacle(f"{self._folder.location}/{name}", writing=True) if is_delta else None
        except UserError as error:
            if not is_of_missing_file(error):
                raise
            return None  # Spark could do no better, and reading the table names the loss

    def _through_spark(self, refusal: NeedsSpark) -> Tables:
        try:
            self._require_spark()
        except UserError as lack:
            raise UserError(f"{refusal.reason}. {lack}") from refusal
        return SparkFiles(for_spark(self._folder.location), "delta", self._spark)

    def _require_spark(self) -> None:
        """One that can read and write Delta tables here."""
        require_delta(self._spark())


class FolderTickets(Tickets):
    """Each is a folder with any file in it, which is all that Spark can make."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def add(self, ticket: str) -> None:
        self._folder.write(f"{LEASE}/{ticket}/ticket", ticket.encode())

    def names(self) -> list[str]:
        return [file.partition("/")[0] for file in self._folder.files(LEASE, recursive=True)]

    def clear(self) -> None:
        self._folder.delete_tree(LEASE)
