"""How many rows each period and group has, and whether that is within the limits."""

import re
import statistics
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sddm_spark import periods
from sddm_spark.errors import UserError
from sddm_spark.inputs.names import group_sql, warn_of_odd_groups
from sddm_spark.inputs.times import period_sql, time_field, undated_cause
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, Row

MAX_GROUPS = 10_000
MAX_PERIODS = 20_000
MAX_PARTITIONS = 1_000_000
_FETCHED_AT_ONCE = 50_000
_FEW_DOCUMENTS = 50
_TIME_LIKE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d:\d\d:\d\d")

ADVICE = {
    "null_text": "The text is missing. Check --text-col.",
    "nan_text": "The text is the word NaN, which is how pandas writes a missing value. Check --text-col.",
    "blank_text": "The text is empty or only spaces. Check --text-col.",
    "bad_counts": "Counts must be whole numbers, and not negative. Give raw counts, not weights such as TF-IDF.",
    "null_group": "The group is missing. Fill it in, or give --group-col none.",
    "null_time": "The time is missing. Fill it in, or check --time-col.",
    "coarse_time": "The time is a year or month, which is longer than a period. Give a longer --period.",
    "bad_time": "The time cannot be read. `sddm check` shows examples; check --time-col and --time-format.",
}


@dataclass(frozen=True)
class Survey:
    """Counts over a whole table. Rows with a period but no group are in `rows`, and in no partition."""

    rows: dict[str, int]  # source rows in each period, in order
    partitions: dict[tuple[str, str], int]  # documents in each (period, group), in order
    undated: dict[str, int]  # source rows with no period, by cause


def survey(table: "DataFrame", settings: Settings) -> Survey:
    """Count a table under resolved settings, reading only its time and group. Refuses what is past the limits."""
    rows: Counter[str] = Counter()
    partitions: Counter[tuple[str, str]] = Counter()
    undated: Counter[str] = Counter()
    for period, group, cause, is_first, count in _collect(_counts(table, settings), settings):
        if period is not None and group is not None:
            partitions[period, group] += count
        if is_first:
            (undated if period is None else rows)[period or cause] += count
    if not rows and not undated:
        raise UserError("The input has no rows. Check its path, and any filter on it.")
    if not rows:
        causes = _by_cause(undated, ADVICE)
        raise UserError(f"No row has a usable time in column {settings.time_col!r}.{causes}")
    groups = {group for _, group in partitions}
    _refuse_excess(len(groups), len(rows), len(partitions), settings)
    _refuse_mistaken_group(groups, sum(partitions.values()), settings)
    warn_of_odd_groups(groups)
    return Survey(*(dict(sorted(counts.items())) for counts in (rows, partitions, undated)))  # type: ignore[arg-type]


def refuse_losses(dropped: Mapping[str, int], total: int, settings: Settings, advice: Mapping[str, str]) -> None:
    """Stop if more than `max_dropped` of the `total` rows were dropped."""
    lost = sum(dropped.values())
    if total and lost / total > settings.max_dropped:
        allowed = -(-100 * lost // total) / 100
        cure = f"\nTo go on without them, give --max-dropped {allowed:g}." if lost < total else ""
        raise UserError(
            f"{lost:,} of {total:,} rows ({lost / total:.0%}) cannot be used.{_by_cause(dropped, advice)}{cure}"
        )


def advice_on_period(survey: Survey, settings: Settings) -> str | None:
    """A warning if the typical period has too few documents to find topics in, naming one that has enough."""
    typical = statistics.median_low(survey.rows.values())
    longer = periods.PERIODS[periods.PERIODS.index(str(settings.period)) + 1 :]
    if typical >= _FEW_DOCUMENTS or not longer or len(survey.rows) == 1:
        return None
    for period in longer:
        pooled: Counter[str] = Counter()
        for label, count in survey.rows.items():
            pooled[periods.period_of(periods.bounds(label)[0], period)] += count
        size = statistics.median_low(pooled.values())
        if size >= _FEW_DOCUMENTS or len(pooled) == 1:
            break
    return (
        f"A {settings.period} is too fine a period for this input: the typical one has {typical:,} "
        f"document{'s' * (typical > 1)}. With --period {period} it would have {size:,}."
    )


def _counts(table: "DataFrame", settings: Settings) -> "DataFrame":
    """Rows by period, group, cause of having no period, and whether the group is the row's first."""
    time = time_field(table, settings)
    group, several = group_sql(table, settings)
    groups = [f"posexplode_outer({group}) AS (place, name)"] if several else ["0 AS place", f"{group} AS name"]
    rows = table.selectExpr(f"{period_sql(time, settings)} AS period", f"{time.sql} AS raw_time", *groups)
    cause = f"CASE WHEN period IS NULL THEN {undated_cause(time._replace(sql='raw_time'))} END AS cause"
    name = "CASE WHEN period IS NOT NULL THEN name END AS name"
    keys = rows.selectExpr("period", name, cause, "coalesce(place, 0) = 0 AS is_first")
    return keys.groupBy(*keys.columns).count()


def _collect(counts: "DataFrame", settings: Settings) -> list["Row"]:
    """All the rows. If they are very many, the executors first make sure that they are within the limits."""
    fetched = counts.limit(_FETCHED_AT_ONCE + 1).collect()
    if len(fetched) <= _FETCHED_AT_ONCE:
        return fetched
    sizes = counts.selectExpr("count(DISTINCT name)", "count(DISTINCT period)", "count(DISTINCT period, name)")
    groups, period_count, partitions = sizes.collect()[0]
    _refuse_excess(groups, period_count, partitions, settings)
    return counts.collect()


def _refuse_excess(groups: int, period_count: int, partitions: int, settings: Settings) -> None:
    if groups > MAX_GROUPS:
        raise _not_groups(settings, f"has {groups:,} different values, and the limit is {MAX_GROUPS:,} groups")
    if period_count > MAX_PERIODS:
        raise UserError(
            f"There are {period_count:,} periods, and the limit is {MAX_PERIODS:,}. Give a longer --period."
        )
    if partitions > MAX_PARTITIONS:
        raise UserError(
            f"There are {partitions:,} pairs of period and group, and the limit is {MAX_PARTITIONS:,}. "
            "Give a longer --period, or a coarser --group-col."
        )


def _refuse_mistaken_group(groups: set[str], documents: int, settings: Settings) -> None:
    """Times and ids are told by their look, since in a small corpus they stay under the limit."""
    if len(groups) > 50 and 2 * sum(bool(_TIME_LIKE.search(group)) for group in groups) > len(groups):
        raise _not_groups(settings, f"has {len(groups):,} different values, such as {min(groups)[:60]!r}")
    if len(groups) > 500 and 2 * len(groups) > documents:
        raise _not_groups(settings, f"has {len(groups):,} different values in {documents:,} documents")


def _not_groups(settings: Settings, finding: str) -> UserError:
    return UserError(
        f"The group column {settings.group_col!r} {finding}. Is it a timestamp or an id? "
        "Give --group-col a column whose values many documents share, or `none`."
    )


def _by_cause(counts: Mapping[str, int], advice: Mapping[str, str]) -> str:
    causes = [(cause, count) for cause, count in Counter(counts).most_common() if count]
    return "".join(f"\n  {count:,} {cause}. {advice.get(cause, '')}".rstrip() for cause, count in causes)
