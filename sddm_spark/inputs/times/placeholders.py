"""Dates that programs write where they have none. Each is also a real day, so the rest of the column must decide."""

import statistics
from collections.abc import Collection, Mapping
from datetime import date
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import periods
from sddm_spark.inputs.times.labels import TimeColumn
from sddm_spark.settings import Settings

_DAYS = (
    *("1969-12-31", "1970-01-01"),  # Unix's zero, in any zone
    *("1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01"),  # that of spreadsheets and SQL Server
    *("1000-01-01", "1601-01-01", "1753-01-01", "1800-01-01", "1901-01-01", "1960-01-01", "1980-01-01"),  # of others
    *("1677-09-21", "2262-04-11", "2038-01-19"),  # the limits of nanoseconds and of 32 bits
    *("2099-01-01", "2099-12-31", "2100-01-01", "2999-01-01", "2999-12-31"),  # "never"
)
_FAR_DAYS = 5 * 365
_FAR_GAPS = 10  # times the usual distance between periods


class PlaceholderDays:
    """Finds the rows that are dated to such a day."""

    def __init__(self, schema: pa.Schema, settings: Settings) -> None:
        days = [] if settings.period in (None, periods.NUMBER) else list(map(date.fromisoformat, _DAYS))
        self._labels = pa.array([periods.period_of(day, str(settings.period)) for day in days], pa.string())
        self._daily = (
            TimeColumn(schema, settings.replace(period="day", merge_before=None, until=None)) if days else None
        )

    def among(self, batch: pa.RecordBatch, labels: pa.Array) -> pa.Array:
        """Those rows' labels, given all the rows'."""
        may_be = pc.is_in(labels, self._labels)
        if self._daily is None or not pc.any(may_be).as_py():
            return labels[:0]
        return labels.filter(may_be).filter(pc.is_in(self._daily.read(batch.filter(may_be))[0], pa.array(_DAYS)))


def placeholder_periods(rows: Mapping[str, int], on_placeholder: Mapping[str, int]) -> list[str]:
    """The periods whose every row is on such a day, if they lie far from the others and have fewer rows than those."""
    suspects = [period for period, count in on_placeholder.items() if count == rows[period]]
    others = rows.keys() - set(suspects)
    far = sorted(period for period in suspects if others and _is_far(period, others))
    return far if sum(rows[period] for period in far) < sum(rows[period] for period in others) else []


def stray_periods(labels: list[str]) -> list[str]:
    """The first and the last of these periods, if they lie far from all the others."""
    if len(labels) < 3:
        return []
    return [end for end in (labels[0], labels[-1]) if _is_far(end, set(labels) - {end})]


def _is_far(period: str, others: Collection[str]) -> bool:
    start, starts = periods.bounds(period)[0], sorted(periods.bounds(other)[0] for other in others)
    usual = statistics.median_low([(later - earlier).days for earlier, later in pairwise(starts)] or [0])
    return min(abs(other - start).days for other in starts) > max(_FAR_DAYS, _FAR_GAPS * usual)
