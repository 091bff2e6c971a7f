"""Where a built corpus goes, and what it may replace there."""

import os
import re
from dataclasses import dataclass

from pyspark.sql import DataFrame, SparkSession

from sddm_spark.errors import UserError
from sddm_spark.store.locations import CATALOG, is_local, local_path, spark_path
from sddm_spark.wiki.files import list_files, name_of

COLUMNS = ["id", "title", "category", "month", "text"]
_PART = re.compile(r"part-\d{5}-[\w.-]+\.parquet")


@dataclass(frozen=True)
class Target:
    """A place for a Parquet table, and whether an earlier corpus is there."""

    location: str
    taken: bool

    def write(self, rows: DataFrame) -> None:
        # Appending to a free place spares any hidden files, which Spark does not list but would delete.
        rows.select(*COLUMNS).write.mode("overwrite" if self.taken else "append").parquet(_for_spark(self.location))


def corpus_location(corpus: str | None, model: str) -> str:
    """The place that the user gave, or else one beside the model."""
    if (corpus or model).startswith(CATALOG):
        raise UserError("The corpus is saved as files, not in a catalog. Give --corpus a folder or URI.")
    location = _plain(corpus) if corpus else f"{_plain(model)}_corpus"
    inner, outer = sorted((f"{location}/", f"{_plain(model)}/"), key=len, reverse=True)
    if inner.startswith(outer):
        raise UserError(f"The corpus {location} and the model {model} overlap. Give --corpus a place of its own.")
    return location


def claim(spark: SparkSession, location: str, overwrite: bool) -> Target:
    """`location` as a target, if it is free, or holds a corpus that may be replaced."""
    if is_local(location):
        _check_writable(location)
    files = list_files(spark, _for_spark(location))
    if not files:
        return Target(location, taken=False)
    only_parts = all(_PART.fullmatch(name_of(file)) for file in files) and len({_folder(file) for file in files}) == 1
    if not only_parts or _folder(files[0]) != name_of(location) or spark.read.parquet(files[0]).columns != COLUMNS:
        raise UserError(f"{location} holds something other than a built corpus. Give --corpus another place.")
    if not overwrite:
        raise UserError(f"{location} already holds a corpus. Give it as INPUT to reuse it, or add --overwrite.")
    return Target(location, taken=True)


def _check_writable(location: str) -> None:
    path = local_path(location)
    nearest = next(folder for folder in (path, *path.parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise UserError(f"Cannot save the corpus at {location}: {nearest} is not a writable folder. Check --corpus.")


def _for_spark(location: str) -> str:
    return spark_path(local_path(location)) if is_local(location) else location


def _folder(file: str) -> str:
    return name_of(file.rpartition("/")[0])


def _plain(location: str) -> str:
    return str(local_path(location)) if is_local(location) else location.rstrip("/")
