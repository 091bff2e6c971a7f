"""Read a table of documents as a stored model read its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sddm_spark.errors import UserError
from sddm_spark.inputs import with_content
from sddm_spark.inputs.columns import NO_COLUMN, loosely
from sddm_spark.inputs.settling import settle_times
from sddm_spark.inputs.times import period_sql, time_field
from sddm_spark.progress import log
from sddm_spark.settings import Settings
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_OPTIONS = ("text_col", "time_col", "time_format", "time_zone")


def recipe_for(store: Store, table: "DataFrame", options: Mapping[str, Any]) -> Specification:
    """The model's recipe with the caller's column options. Its `time_col` is None if there are no times to use."""
    if unknown := sorted(set(options) - set(_OPTIONS)):
        raise UserError(f"{unknown[0]!r} cannot be set when scoring. The options are {', '.join(_OPTIONS)}.")
    if table.isStreaming:
        raise UserError("A streaming DataFrame cannot be scored. Score each of its batches, in foreachBatch.")
    recipe = Specification.of(store)
    settings = recipe.settings.replace(**options)
    if settings.ignores_time or settings.time_col == NO_COLUMN:
        settings = settings.replace(time_col=None)
    elif settings.time_col != recipe.settings.time_col:
        settings = _settled(table, settings.replace(time_format=options.get("time_format")))
    elif not _has_column(table, str(settings.time_col)):
        log.warning("The input has no column %r, so its documents are undated. See --time-col.", settings.time_col)
        settings = settings.replace(time_col=None)
    return replace(recipe, settings=settings)


def contents(table: "DataFrame", recipe: Specification, kept: list[str]) -> "DataFrame":
    """A row for each of the table's: the `kept` SQL expressions, `period` and `content`, either perhaps null."""
    from pyspark.sql import functions as F

    from sddm_spark.pipeline.encoding import drop_cause, refuse_word_ids

    settings = recipe.settings
    period = period_sql(time_field(table, settings), settings) if settings.time_col else "cast(NULL AS string)"
    rows = with_content(table, settings, [*kept, f"{period} AS period"])
    if not recipe.supplied:
        refuse_word_ids(rows)
    return rows.withColumn("content", F.when(drop_cause(rows).isNull(), F.col("content"))).drop("drop")


def _has_column(table: "DataFrame", name: str) -> bool:
    """Or, for a name with dots, the struct that should hold it."""
    return any(loosely(column) in (loosely(name), loosely(name.partition(".")[0])) for column in table.columns)


def _settled(table: "DataFrame", settings: Settings) -> Settings:
    """Another column than the model's may spell its times in another way."""
    if settings.time_col is None:
        return settings
    return settings.replace(time_format=settle_times(table, time_field(table, settings), settings)[0])
