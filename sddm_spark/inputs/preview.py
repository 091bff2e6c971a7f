"""A few rows as the user wrote them, beside what was made of them."""

from typing import TYPE_CHECKING

from sddm_spark.inputs.content import with_content
from sddm_spark.inputs.names import group_sql
from sddm_spark.inputs.times import period_sql, time_field, undated_cause
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_SHOWN, _CHOSEN_FROM, _EXCERPT = 5, 500, 60


def sample_rows(table: "DataFrame", settings: Settings) -> list[tuple[str, ...]]:
    """The time as written with its period, the group, and the start of the content, for some early rows."""
    time = time_field(table, settings)
    kept = [
        f"cast({time.sql} AS string) AS written",
        f"{period_sql(time, settings)} AS period",
        f"cast({group_sql(table, settings)[0]} AS string) AS name",
    ]
    excerpt = f"substr(cast(content AS string), 1, {_EXCERPT})"
    rows = with_content(table, settings, kept).selectExpr("written", "period", "name", excerpt)
    found = [["null" if value is None else value for value in row] for row in rows.limit(_CHOSEN_FROM).collect()]
    chosen = found[:: max(len(found) // _SHOWN, 1)][:_SHOWN]
    return [(f"{written} -> {period}", group, " ".join(start.split())) for written, period, group, start in chosen]


def undated_examples(table: "DataFrame", settings: Settings) -> list[str]:
    """Some of the times that are there, but give no period."""
    time = time_field(table, settings)
    undated = table.where(f"{period_sql(time, settings)} IS NULL AND {undated_cause(time)} != 'null_time'")
    values = undated.selectExpr(f"substr(cast({time.sql} AS string), 1, {_EXCERPT})").limit(_CHOSEN_FROM)
    return sorted({row[0] for row in values.collect()})
