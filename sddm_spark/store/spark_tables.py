"""Tables that Spark reads and writes, whether they are known by path or by name."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.progress import log
from sddm_spark.store import transfer
from sddm_spark.store.base import BATCH_BYTES, SCHEMAS, GetSpark, Query, Readable, Tables, empty, pieces

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


class SparkTables(Tables):
    def __init__(self, format: str, spark: GetSpark) -> None:
        self.format, self._spark = format, spark

    @abstractmethod
    def _scan(self, name: str) -> "DataFrame | None":
        """The table as stored, or None if there is none."""

    @abstractmethod
    def _save(self, name: str, frame: "DataFrame", mode: str) -> None: ...

    @abstractmethod
    def _sql_name(self, name: str) -> str: ...

    def _read(self, name: str, query: Query) -> pa.Table:
        if (stored := self._scan(name)) is None:
            return empty(query.schema(name))
        return transfer.download(transfer.narrow(stored, name, query), query.schema(name))

    def is_stored(self, name: str) -> bool:
        return self._scan(name) is not None

    def frame(self, name: str, query: Query) -> "DataFrame":
        if (stored := self._scan(name)) is None:
            stored = transfer.no_rows(self._spark(), SCHEMAS[name])
        return transfer.narrow(stored, name, query)

    def append(self, name: str, rows: pa.Table) -> None:
        self._send(name, rows, "append")

    def replace(self, name: str, rows: pa.Table) -> None:
        self._send(name, rows, "overwrite")

    def fill(self, name: str, source: Readable, through: str | None = None) -> None:
        if (frame := source.frame(name, Query(through=through))) is not None:
            self._save(name, frame, "overwrite")
        else:
            super().fill(name, source, through)

    def vacuum(self, name: str) -> None:
        try:
            self._spark().sql(f"VACUUM {self._sql_name(name)}").collect()
        except Exception as error:  # the model is committed, and only space is at stake
            log.warning("Old files of the table %s were not deleted: %s", name, error)

    def _send(self, name: str, rows: pa.Table, mode: str) -> None:
        """One job and one file for each piece, since a task carries its rows in one message."""
        for number, piece in enumerate(pieces(rows, BATCH_BYTES)):
            self._save(name, transfer.upload(self._spark(), piece).coalesce(1), "append" if number else mode)
