"""How many rows each period and group has, and whether that is within the limits."""

import functools
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import periods
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field, top_level
from sddm_spark.inputs.groups import MAX_GROUPS, group_field, groups_of, warn_of_odd_groups, why_not_groups
from sddm_spark.inputs.losses import ADVICE, by_cause
from sddm_spark.inputs.times import placeholders
from sddm_spark.inputs.times.labels import TimeColumn
from sddm_spark.progress import log
from sddm_spark.settings import Settings

MAX_PERIODS = 20_000
MAX_PARTITIONS = 1_000_000
_FEW_DOCUMENTS = 50


@dataclass(frozen=True)
class RowCounts:
    """Counts over a whole table. Rows with a period but no group are in `rows`, and in no partition."""

    rows: dict[str, int]  # source rows in each period, in order
    partitions: dict[tuple[str, str], int]  # documents in each (period, group), in order
    undated: dict[str, int]  # source rows with no period, by cause
    placeholders: dict[str, int] = field(default_factory=dict)  # of those, the ones on a placeholder, by its period


def count_rows(table: Rows, settings: Settings) -> RowCounts:
    """Count a table under resolved settings, reading only its time and group. Refuses what is past the limits."""
    time, group = TimeColumn(table.schema, settings), group_field(table.schema, settings)
    rows: Counter[str] = Counter()
    partitions: Counter[tuple[str, str]] = Counter()
    undated: Counter[str] = Counter()
    suspects: Counter[str] = Counter()
    count = functools.partial(_count, time, group, placeholders.PlaceholderDays(table.schema, settings))
    columns = top_level([time.field, group]) or table.schema.names[:1]  # rows of no columns cannot be counted
    for counts in table.select(columns).results(count):
        suspects.update(counts.placeholders)
        rows.update(counts.rows)
        partitions.update(counts.partitions)
        undated.update(counts.undated)
        if len(partitions) > MAX_PARTITIONS:
            break
    if not rows and not undated:
        raise UserError("The input has no rows. Check its path, and any filter on it.")
    if not rows:
        raise UserError(f"No row has a usable time in column {settings.time_col!r}.{by_cause(undated, ADVICE)}")
    unreal = {period: rows.pop(period) for period in placeholders.placeholder_periods(rows, suspects)}
    if unreal:
        undated["bad_time"] += sum(unreal.values())
        partitions = Counter({key: size for key, size in partitions.items() if key[0] not in unreal})
        log.warning("Every time in %s is a placeholder for none, so those rows are left out.", " and ".join(unreal))
    for period in placeholders.stray_periods(sorted(rows)):
        log.warning("%s lies far from every other period. Check that its times are real, and no placeholder.", period)
    groups = {group for _, group in partitions}
    if finding := why_not_groups(groups, partitions.total()):
        raise UserError(
            f"The group column {settings.group_col!r} {finding}. Is it a timestamp or an id? "
            "Give --group-col a column whose values many documents share, or `none`."
        )
    _refuse_excess(len(rows), len(partitions))
    warn_of_odd_groups(groups)
    return RowCounts(
        dict(sorted(rows.items())), dict(sorted(partitions.items())), dict(sorted(undated.items())), unreal
    )


def advice_on_period(counts: RowCounts, settings: Settings) -> str | None:
    """A warning if the typical period has too few documents to find topics in, naming one that has enough."""
    if settings.period in (None, periods.NUMBER):
        return None
    typical = statistics.median_low(counts.rows.values())
    longer = periods.PERIODS[periods.PERIODS.index(str(settings.period)) + 1 :]
    if typical >= _FEW_DOCUMENTS or not longer or len(counts.rows) == 1:
        return None
    for period in longer:
        pooled: Counter[str] = Counter()
        for label, count in counts.rows.items():
            pooled[periods.period_of(periods.bounds(label)[0], period)] += count
        size = statistics.median_low(pooled.values())
        if size >= _FEW_DOCUMENTS or len(pooled) == 1:
            break
    return (
        f"A {settings.period} is too fine a period for this input: the typical one has {typical:,} "
        f"document{'s' * (typical > 1)}. With --period {period} it would have {size:,}."
    )


def _count(
    time: TimeColumn, group: Field | None, days: placeholders.PlaceholderDays, batches: Batches
) -> Iterator[RowCounts]:
    """A task's counts. It stops once they are past the limits, as when the group is an id.

    Its `placeholders` are all the rows on such a day, which may yet be real.
    """
    rows: Counter[str] = Counter()
    partitions: Counter[tuple[str, str]] = Counter()
    undated: Counter[str] = Counter()
    suspects: Counter[str] = Counter()
    groups: set[str] = set()
    for batch in batches:
        period, cause = time.read(batch)
        rows.update(_value_counts(period))
        undated.update(_value_counts(cause))
        suspects.update(_value_counts(days.among(batch, period)))
        name, of_rows = groups_of(batch, group)
        pairs = _pair_counts(period if of_rows is None else period.take(of_rows), name)
        partitions.update(pairs)
        groups.update(name for _, name in pairs)
        if len(groups) > MAX_GROUPS or len(partitions) > MAX_PARTITIONS:
            break
    yield RowCounts(rows, partitions, undated, suspects)


def _value_counts(values: pa.Array) -> dict[str, int]:
    return {entry["values"]: entry["counts"] for entry in pc.value_counts(values.drop_null()).to_pylist()}


def _pair_counts(period: pa.Array, group: pa.Array) -> dict[tuple[str, str], int]:
    (labels, label_places), (names, name_places) = arrays.distinct(period), arrays.distinct(group)
    pairs = pc.add(pc.multiply(label_places.cast(pa.int64()), len(names)), name_places).drop_null()
    found, counts = (values.tolist() for values in np.unique(pairs.to_numpy(), return_counts=True))
    return {(labels[pair // len(names)], names[pair % len(names)]): n for pair, n in zip(found, counts, strict=True)}


def _refuse_excess(period_count: int, partitions: int) -> None:
    if period_count > MAX_PERIODS:
        raise UserError(
            f"There are {period_count:,} periods, and the limit is {MAX_PERIODS:,}. Give a longer --period."
        )
    if partitions > MAX_PARTITIONS:
        raise UserError(
            f"There are at least {partitions:,} pairs of period and group, and the limit is {MAX_PARTITIONS:,}. "
            "Give a longer --period, or a coarser --group-col."
        )
