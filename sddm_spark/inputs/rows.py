"""The user's table as documents: a period, a group, an id and content for each, or the cause of its loss."""

from typing import TYPE_CHECKING

from sddm_spark.inputs.columns import NO_COLUMN, USUAL_NAMES, field_for, optional_field, usual_field
from sddm_spark.inputs.content import content_sql, with_content
from sddm_spark.inputs.names import group_sql, id_sql
from sddm_spark.inputs.pushdown import prefilter
from sddm_spark.inputs.settling import settle_times
from sddm_spark.inputs.sql import case, literal
from sddm_spark.inputs.times import period_sql, time_field, undated_cause
from sddm_spark.progress import log
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


def resolve(table: "DataFrame", settings: Settings) -> Settings:
    """The settings with the columns, the time format and the period filled in, and checked against the table.

    What is already set stays as it was spelled, so resolved settings come back unchanged, at no cost.
    """
    settings = _with_columns(table, settings)
    content_sql(table, field_for(table, "text_col", settings))
    group_sql(table, settings)
    id_sql(table, settings)
    time_format, period = settle_times(table, time_field(table, settings), settings)
    if settings.time_format is None and time_format != "ymd":
        log.info("Times are read as %s (--time-format).", time_format)
    if settings.period is None:
        log.info("A period is a %s (--period).", period)
    return settings.replace(time_format=time_format, period=period)


def documents(
    table: "DataFrame", settings: Settings, *, first: str | None = None, last: str | None = None
) -> "DataFrame":
    """Columns `period`, `group`, `id`, `content` and `drop`, for the periods from `first` to `last`.

    A row in several groups comes once for each. Rows with no period come whatever the bounds, except for
    impossible dates that sort among the unwanted ones, such as "2017-02-30"; `survey` counts those too.
    """
    time = time_field(table, settings)
    group, several = group_sql(table, settings)
    wanted = [f"period {sign} {literal(label)}" for sign, label in ((">=", first), ("<=", last)) if label is not None]
    if wanted:
        table = table.where(prefilter(time, settings, first, last))
    kept = [
        f"{period_sql(time, settings)} AS period",
        f"{group} AS `group`",
        f"{id_sql(table, settings)} AS id",
        f"{time.sql} AS raw_time",
    ]
    rows = with_content(table, settings, kept)
    if wanted:
        rows = rows.where(f"coalesce({' AND '.join(wanted)}, true)")
    if several:
        rows = rows.selectExpr("period", "explode_outer(`group`) AS `group`", "id", "raw_time", "content", "`drop`")
    undated = undated_cause(time._replace(sql="raw_time"))
    drop = case([("period IS NULL", undated), ("`group` IS NULL", "'null_group'")], "`drop`")
    return rows.selectExpr("period", "`group`", "id", "content", f"{drop} AS `drop`")


def _with_columns(table: "DataFrame", settings: Settings) -> Settings:
    taken = [field.name for role in USUAL_NAMES if (field := optional_field(table, role, settings))]
    chosen = {}
    for role in USUAL_NAMES:
        if getattr(settings, role) is None:
            if field := usual_field(table, role, taken):
                chosen[role] = field.name
                taken.append(field.name)
            elif role in ("group_col", "id_col"):
                chosen[role] = NO_COLUMN
            else:
                field_for(table, role, settings)
    if chosen:
        log.info(
            "Columns chosen: %s.", ", ".join(f"{role.removesuffix('_col')} = {name}" for role, name in chosen.items())
        )
    return settings.replace(**chosen)
