"""A model's Delta tables in a folder: by deltalake, and by Spark for any that has features beyond it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.progress import log
from sddm_spark.store import delta, ownership
from sddm_spark.store.base import Query, Tables, empty, select
from sddm_spark.store.delta import NeedsSpark
from sddm_spark.store.files import ParquetFiles, Scan
from sddm_spark.store.folders import Folder

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


class DeltaFiles(Tables):
    """
    Args:
        through_spark: gives the same tables as Spark reaches them, or raises if it cannot.
    """

    def __init__(
        self, folder: Folder, through_spark: Callable[[NeedsSpark], Tables], scan: Scan = lambda *_: None
    ) -> None:
        self._folder, self._through_spark, self._scan = folder, through_spark, scan

    def _read(self, name: str, query: Query) -> pa.Table:
        import pyarrow.compute as pc

        location = self._location(name)
        try:
            dataset = delta.open_dataset(location) if self._folder.holds(f"{name}/_delta_log") else None
        except NeedsSpark as refusal:
            return self._through_spark(refusal).read(name, query)
        if dataset is None or (query.periods is not None and not query.periods):
            return empty(query.schema(name))
        needed = {*query.schema(name).names, "period", "topic_id"}
        wanted = None
        if query.periods:  # a range, unlike a list, lets files be skipped by their statistics
            wanted = (pc.field("period") >= min(query.periods)) & (pc.field("period") <= max(query.periods))
        with delta.explained(location):
            rows = dataset.to_table([column for column in dataset.schema.names if column in needed], wanted)
        return select(rows, name, query)

    def is_stored(self, name: str) -> bool:
        return any(file.endswith(".json") for file in self._folder.files(f"{name}/_delta_log"))

    def frame(self, name: str, query: Query) -> "DataFrame | None":
        return self._scan(name, query)

    def append(self, name: str, rows: pa.Table) -> None:
        try:
            delta.write_delta(self._location(name), rows, replace=False)
        except NeedsSpark as refusal:
            self._through_spark(refusal).append(name, rows)

    def replace(self, name: str, rows: pa.Table) -> None:
        try:
            delta.write_delta(self._location(name), rows, replace=True)
        except NeedsSpark as refusal:
            self._through_spark(refusal).replace(name, rows)

    def drop(self, name: str) -> None:
        ParquetFiles(self._folder).drop(name)
        for file in filter(ownership.is_in_delta_table, self._folder.files(name, recursive=True)):
            if not ownership.is_part(file):  # deletion vectors, and the short folders of a table with column mapping
                self._folder.delete(f"{name}/{file}")

    def vacuum(self, name: str) -> None:
        try:
            delta.open_table(self._location(name), writing=True).vacuum(dry_run=False, full=True)
        except NeedsSpark as refusal:
            self._through_spark(refusal).vacuum(name)
        except Exception as error:  # the model is committed, and only space is at stake
            log.warning("Old files of the table %s were not deleted: %s", name, error)

    def _location(self, name: str) -> str:
        return f"{self._folder.location}/{name}"
