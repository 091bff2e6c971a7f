"""Folders and tables that Spark reaches by their path, with nothing but the DataFrame API."""

import re
import secrets
from contextlib import suppress
from typing import TYPE_CHECKING
from urllib.parse import unquote

from sddm_spark.errors import UserError
from sddm_spark.store import transfer
from sddm_spark.store.base import GetSpark
from sddm_spark.store.conf import explain_missing_connector, require_delta
from sddm_spark.store.locations import without_globs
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


def names_under(spark: "SparkSession", folder: str) -> list[str]:
    """The same files, relative to the folder. There are none where only Delta may look."""
    try:
        files = list_files(spark, folder)
    except Exception as error:
        if _ONLY_DELTA_MAY_LOOK in str(error):
            return []
        raise
    path = re.sub(r"^[\w+.-]+:(//[^/]*)?", "", folder)  # Spark spells the scheme and the host in its own way
    return [unquote(file).partition(f"{path}/")[2] for file in files]


def columns_in(spark: "SparkSession", folder: str) -> list[str]:
    """Those of any of its Parquet files, or none if the files do not agree on their types."""
    try:
        return spark.read.option("mergeSchema", True).parquet(without_globs(folder)).columns
    except Exception as error:
        if re.search("CANNOT_MERGE|CANNOT_READ_FILE_FOOTER|is not a Parquet file|Failed merging", str(error)):
            return []
        raise


def empty_folder(spark: "SparkSession", folder: str) -> None:
    """Spark cannot delete, but overwriting with no partitions leaves an empty folder."""
    if format_at(spark, folder):
        nothing = spark.range(0).selectExpr("id", "id AS part").write.partitionBy("part")
        options = {"partitionOverwriteMode": "static", "mapreduce.fileoutputcommitter.marksuccessfuljobs": "false"}
        nothing.options(**options).parquet(folder, mode="overwrite")


def remove_folder(spark: "SparkSession", folder: str) -> None:
    """The folder itself too: an overwrite deletes it before it finds that it has no such codec to write with."""
    with suppress(Exception):
        spark.range(0).write.parquet(folder, mode="overwrite", compression="no-codec")
    empty_folder(spark, folder)


def write_and_read(frame: "DataFrame", folder: str) -> "DataFrame":
    frame.write.parquet(folder)
    return frame.sparkSession.read.schema(frame.schema).parquet(without_globs(folder))


def format_at(spark: "SparkSession", path: str) -> str | None:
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
        empty_folder(self._spark(), f"{self._root}/{name}")

    def _scan(self, name: str) -> "DataFrame | None":
        spark, path = self._spark(), f"{self._root}/{name}"
        if self.format == "parquet":
            return transfer.scan_parquet(spark, name, without_globs(path)) if list_files(spark, path) else None
        require_delta(spark)
        try:
            frame = spark.read.format("delta").load(path)
            return frame if frame.columns else None  # Spark Connect looks at the path only when asked something
        except Exception as error:
            _raise_unless_absent(error, path)
            return None

    def _save(self, name: str, frame: "DataFrame", mode: str) -> None:
        writer = frame.write.format(self.format).mode(mode)
        if self.format == "parquet":
            # Jobs share a folder's _temporary/<attempt>, so with the usual 0 this one would commit a dead job's files.
            writer = writer.option("mapreduce.job.application.attempt.id", secrets.randbelow(2**31))
        elif mode == "overwrite" and name == "topics":  # it has gained columns since format 1
            writer = writer.option("mergeSchema", True)
        writer.option("partitionOverwriteMode", "static").save(f"{self._root}/{name}")

    def _sql_name(self, name: str) -> str:
        return "delta.`{}`".format(f"{self._root}/{name}".replace("`", "``"))
