"""A model at a URI, reached through Spark alone, and so with Spark's own connectors and credentials."""

import re
import secrets
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.store import transfer
from sddm_spark.store.base import GetSpark, Guard, Place
from sddm_spark.store.conf import explain_missing_connector, require_delta
from sddm_spark.store.files import is_ours
from sddm_spark.store.lease import lease
from sddm_spark.store.locations import WORK, without_globs
from sddm_spark.store.spark_tables import SparkTables

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_ABSENT = ("PATH_NOT_FOUND", "DELTA_PATH_DOES_NOT_EXIST", "DELTA_MISSING_DELTA_TABLE", "DELTA_TABLE_NOT_FOUND")
_REFUSED = r"(UnknownStore|AccessDenied|NoAuthWithAWS|NoAwsCredentials)Exception.{0,200}"
_ONLY_DELTA_MAY_LOOK = "DELTA_INVALID_FORMAT"  # Databricks refuses other readers inside a Delta table


def list_files(spark: "SparkSession", path: str, pattern: str = "") -> list[str]:
    """The files under a path, except those named _* or .*, which Spark hides. No job is run."""
    reader = spark.read.format("binaryFile").option("recursiveFileLookup", True)
    try:
        # Given twice, since Spark 4 logs a stack trace for a single path that is missing.
        return sorted(set(reader.load([without_globs(path) + pattern] * 2).inputFiles()))
    except Exception as error:
        _raise_unless_absent(error, path)
        return []


def _format_at(spark: "SparkSession", path: str) -> str | None:
    try:
        if list_files(spark, path, "/_delta_log/*.json"):
            return "delta"
    except Exception as error:
        if _ONLY_DELTA_MAY_LOOK in str(error):
            return "delta"
        raise
    return "parquet" if list_files(spark, path) else None


def _raise_unless_absent(error: Exception, path: str) -> None:
    if not any(condition in str(error) for condition in _ABSENT):
        explain_missing_connector(error, path)
        if refusal := re.search(_REFUSED, str(error)):
            raise UserError(f"Spark cannot read {path}. Check the address and credentials. {refusal[0]}") from error
        raise error


class SparkFiles(SparkTables):
    """Tables that are folders under `root`."""

    def __init__(self, root: str, format: str, spark: GetSpark) -> None:
        super().__init__(format, spark)
        self._root = root

    def drop(self, name: str) -> None:
        """Spark cannot delete, but overwriting with no partitions leaves an empty folder."""
        if _format_at(self._spark(), path := f"{self._root}/{name}"):
            nothing = self._spark().range(0).selectExpr("id", "id AS part").write.partitionBy("part")
            options = {"partitionOverwriteMode": "static", "mapreduce.fileoutputcommitter.marksuccessfuljobs": "false"}
            nothing.options(**options).parquet(path, mode="overwrite")

    def _scan(self, name: str) -> "DataFrame | None":
        spark, path = self._spark(), f"{self._root}/{name}"
        if self._format == "parquet":
            return transfer.scan_parquet(spark, name, without_globs(path)) if list_files(spark, path) else None
        require_delta(spark)
        try:
            frame = spark.read.format("delta").load(path)
            return frame if frame.columns else None  # Spark Connect looks at the path only when asked something
        except Exception as error:
            _raise_unless_absent(error, path)
            return None

    def _save(self, name: str, frame: "DataFrame", mode: str) -> None:
        writer = frame.write.format(self._format).mode(mode)
        if self._format == "parquet":
            # Jobs share a folder's _temporary/<attempt>, so with the usual 0 this one would commit a dead job's files.
            writer = writer.option("mapreduce.job.application.attempt.id", secrets.randbelow(2**31))
        writer.option("partitionOverwriteMode", "static").save(f"{self._root}/{name}")

    def _sql_name(self, name: str) -> str:
        return "delta.`{}`".format(f"{self._root}/{name}".replace("`", "``"))


class RemoteFolder(Place):
    def __init__(self, root: str, spark: GetSpark) -> None:
        self._root, self._spark = root, spark
        self.work = SparkFiles(f"{root}/{WORK}", "parquet", spark)

    def live(self, format: str) -> SparkFiles:
        return SparkFiles(self._root, format, self._spark)

    def format_of(self, name: str) -> str | None:
        return _format_at(self._spark(), f"{self._root}/{name}")

    def strangers(self, name: str) -> list[str]:
        """Any foreign file counts, since Spark replaces a Parquet table by deleting its folder."""
        try:
            paths = list_files(self._spark(), f"{self._root}/{name}")
        except Exception as error:
            if _ONLY_DELTA_MAY_LOOK in str(error):
                return []
            raise
        return [f"{name}/{file}" for path in paths if not is_ours(file := path.rpartition(f"/{name}/")[2])]

    def lock(self, label: str) -> AbstractContextManager[Guard]:
        return lease(self.work, label)

    def prepare(self, format: str) -> None:
        if format == "delta":
            require_delta(self._spark())

    def vacuum(self, name: str) -> None:
        self.live("delta").vacuum(name)
