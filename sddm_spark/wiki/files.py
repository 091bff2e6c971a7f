"""Find and read Wikimedia's files through Spark, so that any file system will do."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from urllib.parse import unquote

from pyspark import StorageLevel
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import glob_base, local_path, local_roots, spark_path
from sddm_spark.store.locations import without_globs

_HEAD_LINES = 200
_HEAD_LINE_BYTES = 1 << 16
_FAULT = "sddm fault"


def list_files(spark: SparkSession, location: str) -> list[str]:
    """The files at a path, below it or matching it, each spelled so that Spark reads it alone. Perhaps none."""
    try:
        files = read_text(spark, _readable(location)).inputFiles()
    except Exception as error:
        if not type(error).__module__.startswith(("pyspark", "py4j")):  # a Spark Connect client has no py4j to import
            raise
        if "PATH_NOT_FOUND" in str(error):
            return []
        reason = re.sub(r"^An error occurred while calling.*\n: ", "", str(error)).partition("\n")[0][:300]
        raise UserError(f"Spark cannot list {location}: {reason}. Check the path and your access to it.") from error
    return sorted(without_globs(unquote(file)) for file in files)


def name_of(file: str) -> str:
    return file.rpartition("/")[2].replace("\\", "")


def read_text(spark: SparkSession, files: str | list[str], **options: str) -> DataFrame:
    """A row a line, or a row a `lineSep`. Spark splits plain and bz2 files among tasks, but not gzip."""
    return spark.read.options(recursiveFileLookup="true", **options).format("text").load(files)


def read_named(spark: SparkSession, location: str, pattern: str, **options: str) -> DataFrame:
    """`value` and `file` from the files whose names match. Unlike a list of paths, this suits a million files."""
    lines = read_text(spark, _readable(location), **options)
    return lines.select("value", F.col("_metadata.file_name").alias("file")).where(F.col("file").rlike(pattern))


def head(spark: SparkSession, file: str) -> bytes:
    """A file's first lines, decompressed but not decoded."""
    lines = read_text(spark, file, lineSep="\n").select(F.col("value").cast("binary").substr(1, _HEAD_LINE_BYTES))
    return b"\n".join(row[0] for row in lines.take(_HEAD_LINES))


def union(frames: list[DataFrame]) -> DataFrame:
    return reduce(lambda some, more: some.unionByName(more), frames)


@contextmanager
def kept(frame: DataFrame) -> Iterator[DataFrame]:
    """`frame`, computed once where the session can keep it. Elsewhere it is computed again, to the same rows."""
    with suppress(Exception):
        frame = frame.persist(StorageLevel.DISK_ONLY)
    try:
        yield frame
    finally:
        with suppress(Exception):
            frame.unpersist()


def fault(message: str) -> str:
    """Mark a task's error message as one for the user, so that `faults_explained` finds it in Spark's."""
    return f"<{_FAULT}>{message}</{_FAULT}>"


@contextmanager
def faults_explained() -> Iterator[None]:
    """Turn the failure of a task that met a bad file into a UserError."""
    try:
        yield
    except UserError:
        raise
    except Exception as error:
        report = str(error)
        if marked := re.search(f"<{_FAULT}>(.*?)</{_FAULT}>", report):
            raise UserError(marked[1]) from error
        if re.search(r"EOFException|ZipException|CBZip2InputStream|not a gzip file|BuiltInGzipDecompressor", report):
            file = re.search(r"while reading file (\S+?)\.?\s", report)
            name = unquote(file[1]) if file else "A compressed file"
            raise UserError(f"{name} is cut short or damaged. Download it again.") from error
        raise


def _readable(location: str) -> str:
    """As with any input, a path that is not on this machine is left to Spark's default file system."""
    path = local_path(location)
    if path is None or not local_roots(path):
        return location
    base = glob_base(path)
    return without_globs(spark_path(base)) + path.removeprefix(base)
