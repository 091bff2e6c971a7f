"""Where scored documents go, and what they may replace there: only an earlier table of scored documents."""

import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pyarrow as pa

from sddm_spark.engines.base import Rows
from sddm_spark.engines.local import LocalRows
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import local_roots
from sddm_spark.platforms import on_databricks
from sddm_spark.scoring.scorer import ADDED
from sddm_spark.store import outputs
from sddm_spark.store.conf import require_delta
from sddm_spark.store.locations import (
    CATALOG,
    for_spark,
    is_local,
    is_mounted,
    local_path,
    looks_like_schema,
    spark_path,
    without_globs,
)
from sddm_spark.store.transfer import is_embedded

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_UNFIT = r"UNSUPPORTED_DATA_TYPE|COLUMN_ALREADY_EXISTS|DELTA_(INVALID_CHARACTERS|DUPLICATE_COLUMNS|UNSUPPORTED_DATA)"


def check_output(location: str, overwrite: bool, *others: str) -> None:
    """Refuse what can be refused at once. `others` are the input and the model, which must stay apart."""
    if not location.strip() or re.search(r"\.(csv|tsv|jsonl?|xlsx?)$", location, re.IGNORECASE):
        raise UserError(f"The output is a Parquet or Delta table, which {location!r} cannot be. Give a folder's name.")
    if location.startswith(CATALOG):
        _table_name(location)
        return
    if on_databricks() and looks_like_schema(location):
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
        if found := outputs.format_at(location, ADDED.names):
            _refuse_unless(found, overwrite, location)


@dataclass(frozen=True)
class Output:
    """A folder, a URI or `catalog:TABLE`, and whether an earlier output is there."""

    location: str
    format: str
    taken: bool

    @classmethod
    def claim(cls, spark: "SparkSession | None", location: str, format: str | None, overwrite: bool) -> "Output":
        """Without a `format` it is the earlier output's, or else Delta in a catalog and Parquet elsewhere.

        `spark` is the session that will write, if one will.
        """
        if spark is not None and location.startswith(CATALOG):
            found, usual = _format_in_catalog(spark, location), "delta"
        else:
            found, usual = outputs.format_at(location, ADDED.names, spark), "parquet"
        format = format or found or usual
        if found is not None:
            _refuse_unless(found, overwrite, location)
            if format != found:
                raise UserError(f"{location} is a {found} table. Leave out --format, or give --output another place.")
        if spark is not None and format == "delta":
            require_delta(spark)
        return cls(location, format, found is not None)

    def write_rows(self, rows: Rows) -> tuple[int, int]:
        """Save the local engine's rows. Returns how many there are, and how many have a leading topic."""
        if repeated := [name for name, count in Counter(map(str.lower, rows.schema.names)).items() if count > 1]:
            raise UserError(f"Several columns are called {repeated[0]!r}, which cannot be saved. Rename the others.")
        batches = cast(LocalRows, rows).spool()
        try:
            if self._is_swapped:
                self._write_then_swap(lambda path: outputs.write_table(str(path), rows.schema, batches, self.format))
            else:
                outputs.write_table(self.location, rows.schema, batches, self.format)
            leading = [(len(batch), batch.column(batch.num_columns - 1).null_count) for batch in batches]
        except pa.ArrowNotImplementedError as error:
            raise self._unfit(error) from error
        finally:
            batches.close()
        return sum(size for size, _ in leading), sum(size - nulls for size, nulls in leading)

    def write_frame(self, rows: "DataFrame") -> tuple[int, int]:
        """Save a DataFrame. Returns as `write_rows` does."""
        writer = rows.write.format(self.format)
        if self.taken:
            writer = writer.mode("overwrite").options(overwriteSchema="true", partitionOverwriteMode="static")
        try:
            if self.location.startswith(CATALOG):
                writer.saveAsTable(_table_name(self.location))
            elif self._is_swapped and is_embedded(rows.sparkSession):
                self._write_then_swap(lambda path: rows.write.parquet(spark_path(path)))
            else:  # appending to a free place spares any hidden files, which Spark does not list
                writer.save(for_spark(self.location), mode="overwrite" if self.taken else "append")
        except Exception as error:
            if not re.search(_UNFIT, str(error).partition("\n")[0]):
                raise
            raise self._unfit(error) from error
        total, known = self.read(rows.sparkSession).selectExpr("count(*)", "count(leading_topic)").collect()[0]
        return total, known

    def read(self, spark: "SparkSession") -> "DataFrame":
        if self.location.startswith(CATALOG):
            return spark.table(_table_name(self.location))
        path = for_spark(self.location)
        return spark.read.format(self.format).load(path if self.format == "delta" else without_globs(path))

    @property
    def _is_swapped(self) -> bool:
        """Whether it is Parquet in a folder that can be renamed."""
        return self.format == "parquet" and is_local(self.location) and not is_mounted(local_path(self.location))

    def _write_then_swap(self, write: Callable[[Path], None]) -> None:
        """The old table stays whole until the new one is."""
        path = local_path(self.location).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix=f".{path.name}.", dir=path.parent))
        try:
            write(work / "new")
            if found := outputs.format_at(str(path), ADDED.names):  # someone may have put files there meanwhile
                _refuse_unless(found, self.taken, self.location)
        except BaseException:
            shutil.rmtree(work, ignore_errors=True)
            raise
        if path.exists():
            path.rename(work / "old")
        (work / "new").rename(path)
        shutil.rmtree(work)

    def _unfit(self, error: Exception) -> UserError:
        reason = str(error).partition("\n")[0]
        return UserError(f"A column cannot be saved as {self.format}. Rename or drop it. {reason[:300]}")


def _format_in_catalog(spark: "SparkSession", location: str) -> str | None:
    """As `outputs.format_at`, for a table in a catalog."""
    name = _table_name(location)
    schema = name.rpartition(".")[0]
    if schema and not spark.catalog.databaseExists(schema):
        raise UserError(f"There is no schema {schema} for the output. Create it, or check --output.")
    if not spark.catalog.tableExists(name):
        return None
    described = spark.sql(f"DESCRIBE TABLE EXTENDED {name}").collect()
    provider = next((row[1].lower() for row in reversed(described) if row[0] == "Provider"), "other")
    return provider if set(ADDED.names) <= {row[0] for row in described} else "other"


def _refuse_unless(found: str, overwrite: bool, location: str) -> None:
    if found not in ("parquet", "delta"):
        raise UserError(f"{location} holds something other than scored documents. Give --output another place.")
    if not overwrite:
        raise UserError(f"{location} already holds a table. Give --output another place, or add --overwrite.")


def _table_name(location: str) -> str:
    parts = [part.strip("`") for part in location.removeprefix(CATALOG).split(".")]
    if len(parts) > 3 or not all(re.fullmatch(r"[\w-]+", part) for part in parts):
        raise UserError(f"{location!r} does not name a table. Write {CATALOG}SCHEMA.TABLE, in letters, digits and _.")
    return ".".join(f"`{part}`" for part in parts)


def _plain(location: str) -> str:
    return (local_path(location).resolve().as_posix() if is_local(location) else location).rstrip("/") + "/"
