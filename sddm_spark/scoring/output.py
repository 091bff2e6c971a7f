"""Where scored documents go, and what they may replace there: only an earlier table of scored documents."""

import os
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import local_roots
from sddm_spark.scoring.scorer import ADDED
from sddm_spark.store.conf import require_delta
from sddm_spark.store.files import is_ours
from sddm_spark.store.locations import CATALOG, is_local, local_path, looks_like_schema, spark_path, without_globs
from sddm_spark.store.remote import list_files
from sddm_spark.store.transfer import is_embedded

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_UNFIT = r"UNSUPPORTED_DATA_TYPE|COLUMN_ALREADY_EXISTS|DELTA_(INVALID_CHARACTERS|DUPLICATE_COLUMNS|UNSUPPORTED_DATA)"


def check_output(location: str, overwrite: bool, *others: str) -> None:
    """Refuse what can be refused without Spark. `others` are the input and the model, which must stay apart."""
    if not location.strip() or re.search(r"\.(csv|tsv|jsonl?|xlsx?)$", location, re.IGNORECASE):
        raise UserError(f"The output is a Parquet or Delta table, which {location!r} cannot be. Give a folder's name.")
    if location.startswith(CATALOG):
        _table_name(location)
        return
    if "DATABRICKS_RUNTIME_VERSION" in os.environ and looks_like_schema(location):
        raise UserError(f"Write {CATALOG}{location} for a table, or ./{location} for a folder.")
    for other in others:
        for root in local_roots(str(local_path(other))) if is_local(other) else [other]:
            outer, inner = sorted((_plain(location), _plain(root)), key=len)
            if inner.startswith(outer):
                raise UserError(f"The output {location} overlaps {other}. Give --output a place of its own.")
    if is_local(location):
        path = local_path(location)
        nearest = next(folder for folder in (path, *path.parents) if folder.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise UserError(f"Cannot write {location}: {nearest} is not a writable folder. Check --output.")
        if nearest == path and (names := os.listdir(path)):
            _refuse_unless(all(is_ours(name) or name == "_delta_log" for name in names), overwrite, location)


@dataclass(frozen=True)
class Output:
    """A folder, a URI or `catalog:TABLE`, and whether an earlier output is there."""

    spark: "SparkSession"
    location: str
    format: str
    taken: bool

    @classmethod
    def claim(cls, spark: "SparkSession", location: str, format: str | None, overwrite: bool) -> "Output":
        """Without a `format` it is the earlier output's, or else Delta in a catalog and Parquet elsewhere."""
        found = _format_at(spark, location)
        format = format or found or ("delta" if location.startswith(CATALOG) else "parquet")
        if "delta" in (found, format):
            require_delta(spark)
        if found is None:
            return cls(spark, location, format, False)
        earlier = cls(spark, location, found, True)
        _refuse_unless(found in ("parquet", "delta") and set(ADDED) <= set(earlier.read().columns), overwrite, location)
        if format != found:
            raise UserError(f"{location} is a {found} table. Leave out --format, or give --output another place.")
        return earlier

    def read(self) -> "DataFrame":
        if self.location.startswith(CATALOG):
            return self.spark.table(_table_name(self.location))
        path = _for_spark(self.location)
        return self.spark.read.format(self.format).load(path if self.format == "delta" else without_globs(path))

    def write(self, rows: "DataFrame") -> None:
        writer = rows.write.format(self.format)
        if self.taken:
            writer = writer.mode("overwrite").options(overwriteSchema="true", partitionOverwriteMode="static")
        try:
            if self.location.startswith(CATALOG):
                writer.saveAsTable(_table_name(self.location))
            elif self.format == "parquet" and is_local(self.location) and is_embedded(self.spark):
                _write_then_swap(rows, local_path(self.location).resolve(), self.taken)
            else:  # appending to a free place spares any hidden files, which Spark does not list
                writer.save(_for_spark(self.location), mode="overwrite" if self.taken else "append")
        except Exception as error:
            if not re.search(_UNFIT, reason := str(error).partition("\n")[0]):
                raise
            raise UserError(f"A column cannot be saved as {self.format}. Rename or drop it. {reason[:300]}") from error


def _write_then_swap(rows: "DataFrame", path: Path, taken: bool) -> None:
    """Spark would delete the old table before it starts, and leave half of the new one if it fails."""
    path.parent.mkdir(parents=True, exist_ok=True)
    work = Path(tempfile.mkdtemp(prefix=f".{path.name}.", dir=path.parent))
    try:
        rows.write.parquet(spark_path(work / "new"))
    except BaseException:
        shutil.rmtree(work, ignore_errors=True)
        raise
    if path.exists() and (taken or all(is_ours(name) and name[0] in "._" for name in os.listdir(path))):
        path.rename(work / "old")
    (work / "new").rename(path)
    shutil.rmtree(work)


def _format_at(spark: "SparkSession", location: str) -> str | None:
    """The format of what is there: None for nothing, and "other" for what this command would not have written."""
    if location.startswith(CATALOG):
        name = _table_name(location)
        schema = name.rpartition(".")[0]
        if schema and not spark.catalog.databaseExists(schema):
            raise UserError(f"There is no schema {schema} for the output. Create it, or check --output.")
        if not spark.catalog.tableExists(name):
            return None
        described = spark.sql(f"DESCRIBE TABLE EXTENDED {name}").collect()
        return next((row[1].lower() for row in reversed(described) if row[0] == "Provider"), "other")
    path = _for_spark(location)
    if list_files(spark, path, "/_delta_log/*.json"):
        return "delta"
    names = [unquote(file).rpartition(f"/{path.rpartition('/')[2]}/")[2] for file in list_files(spark, path)]
    return None if not names else "parquet" if all(map(is_ours, names)) else "other"


def _refuse_unless(replaceable: bool, overwrite: bool, location: str) -> None:
    if not replaceable:
        raise UserError(f"{location} holds something other than scored documents. Give --output another place.")
    if not overwrite:
        raise UserError(f"{location} already holds a table. Give --output another place, or add --overwrite.")


def _table_name(location: str) -> str:
    parts = [part.strip("`") for part in location.removeprefix(CATALOG).split(".")]
    if len(parts) > 3 or not all(re.fullmatch(r"[\w-]+", part) for part in parts):
        raise UserError(f"{location!r} does not name a table. Write {CATALOG}SCHEMA.TABLE, in letters, digits and _.")
    return ".".join(f"`{part}`" for part in parts)


def _for_spark(location: str) -> str:
    return spark_path(local_path(location)) if is_local(location) else location.rstrip("/")


def _plain(location: str) -> str:
    return (local_path(location).resolve().as_posix() if is_local(location) else location).rstrip("/") + "/"
