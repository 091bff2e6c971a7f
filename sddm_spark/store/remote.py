"""A model at a URI, reached through Spark alone, and so with Spark's own connectors and credentials."""

import re
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from sddm_spark.progress import log
from sddm_spark.store import ownership
from sddm_spark.store.base import GetSpark, Guard
from sddm_spark.store.conf import require_delta
from sddm_spark.store.lease import Tickets, lease
from sddm_spark.store.locations import LEASE, STAGED, WORK
from sddm_spark.store.place import Place
from sddm_spark.store.spark_files import (
    SparkFiles,
    columns_in,
    empty_folder,
    format_at,
    names_under,
    remove_folder,
    write_and_read,
)

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_USUAL = re.compile(r"part-(all|[\dWQs-]+_[\dWQs-]+|\d{5}-[\da-f-]{36}[\w.-]*)\.parquet")


class RemoteFolder(Place):
    def __init__(self, root: str, spark: GetSpark) -> None:
        self._root, self._spark = root, spark
        self.work = SparkFiles(f"{root}/{WORK}", "parquet", spark)

    def live(self, format: str) -> SparkFiles:
        return SparkFiles(self._root, format, self._spark)

    def format_of(self, name: str) -> str | None:
        return format_at(self._spark(), f"{self._root}/{name}")

    def foreign(self, name: str) -> list[str]:
        """Any foreign file counts, since Spark replaces a Parquet table by deleting its folder.

        Reading footers takes a job, so it is spared where pyarrow or Spark's own committer named every file.
        """
        spark, path = self._spark(), f"{self._root}/{name}"
        unusual = [file for file in names_under(spark, path) if not _USUAL.fullmatch(file)]
        if unusual and self.format_of(name) == "delta":
            return [f"{name}/{file}" for file in unusual if not ownership.is_in_delta_table(file)]
        if foreign := [file for file in unusual if not ownership.is_part(file)]:
            return [f"{name}/{file}" for file in foreign]
        if unusual and not ownership.has_columns_of(name, columns_in(spark, path)):
            return [f"{name}/ files with other columns"]
        return []

    def lock(self, label: str) -> AbstractContextManager[Guard]:
        return lease(SparkTickets(f"{self._root}/{LEASE}", self._spark), label)

    def prepare(self, format: str) -> None:
        if format == "delta":
            require_delta(self._spark())

    def vacuum(self, name: str) -> None:
        self.live("delta").vacuum(name)

    @contextmanager
    def scratch(self, name: str) -> Iterator[Place]:
        try:
            yield RemoteFolder(f"{self._root}/{name}", self._spark)
        finally:
            remove_folder(self._spark(), f"{self._root}/{name}")

    @contextmanager
    def staged(self, frame: "DataFrame") -> Iterator["DataFrame"]:
        path = f"{self._root}/{STAGED}/{uuid.uuid4().hex}"
        try:
            yield write_and_read(frame, path)
        finally:
            empty_folder(self._spark(), path)

    def drop_staged(self) -> None:
        empty_folder(self._spark(), f"{self._root}/{STAGED}")


class SparkTickets(Tickets):
    """Each is a folder with any file in it."""

    def __init__(self, folder: str, spark: GetSpark) -> None:
        self._folder, self._spark = folder, spark

    def add(self, ticket: str) -> None:
        self._spark().range(1, numPartitions=1).write.parquet(f"{self._folder}/{ticket}", mode="append")

    def renew(self, ticket: str) -> None:
        """A write is a job, which waits its turn behind a long stage, so run an empty stream instead.

        The driver writes its checkpoint's `metadata`. No other part of the DataFrame API makes a file without a task.
        """
        try:
            nothing = self._spark().readStream.schema("id long").json(f"{self._folder}/{ticket}/nothing*")
            stream = nothing.writeStream.format("noop").option("checkpointLocation", f"{self._folder}/{ticket}")
            stream.trigger(availableNow=True).start().awaitTermination()
        except Exception as error:
            log.debug("A stream could not renew the lease, so a job will: %s", error)
            self.add(ticket)

    def names(self) -> list[str]:
        return [file.partition("/")[0] for file in names_under(self._spark(), self._folder)]

    def clear(self) -> None:
        empty_folder(self._spark(), self._folder)
