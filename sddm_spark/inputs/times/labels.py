"""From a time column to period labels. Neither the machine's zone nor the Spark session's has any part in it."""

import math
from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import periods
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import SPACES, Field, field_named, wrong_type
from sddm_spark.inputs.times import numbers, spellings
from sddm_spark.inputs.times.numbers import COUNTED, EARLIEST, EPOCH, LATEST, NO_DAY
from sddm_spark.settings import Settings

_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_ISO_WITH_CLOCK = r"^\d{4}-\d\d-\d\d[T ][\d:.]+"
_DECIMAL = r"^ *[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)? *$"

Dated = tuple[str | None, str | None]  # a period's label, or else the cause of there being none


class TimeColumn:
    """A table's column of times, under resolved settings. `field` is None if the documents have no dates."""

    def __init__(self, schema: pa.Schema, settings: Settings) -> None:
        self.field = None if settings.is_undated else time_field(schema, settings)
        self._settings = settings

    def read(self, batch: pa.RecordBatch) -> tuple[pa.Array, pa.Array]:
        """Each row's period; and, where that is null, why."""
        if self.field is None:
            return pa.repeat(periods.WHOLE, len(batch)), pa.nulls(len(batch), pa.string())
        values, is_counted = self.field.of(batch), self._settings.time_format in COUNTED
        if self.field.kind in ("date", "timestamp") or (self.field.kind == "number" and is_counted):
            return self._of_days(self._days(values), values.is_null(nan_is_null=True))
        if self.field.kind == "number":
            return self._of_distinct(values.cast(pa.float64(), safe=False))
        if not is_counted:
            return self._of_distinct(without_clocks(values, self._settings.time_zone))
        is_count = pc.match_substring_regex(values, _DECIMAL)
        counts = pc.ascii_trim(pc.if_else(is_count, values, None), " ").cast(pa.float64())
        counted = self._of_days(self._days(counts), counts.is_null())
        written = self._of_distinct(pc.if_else(is_count, None, values))
        is_count = is_count.fill_null(False)
        return pc.if_else(is_count, counted[0], written[0]), pc.if_else(is_count, counted[1], written[1])

    def _days(self, values: pa.Array) -> np.ndarray:
        """Days since 1970."""
        if pa.types.is_date(values.type):
            return arrays.numbers(values.cast(pa.date32(), safe=False).cast(pa.int32()), np.int64)
        if pa.types.is_timestamp(values.type):
            seconds = arrays.numbers(values, np.int64) // _TICKS[values.type.unit]
            return numbers.days_of_seconds(seconds, self._settings.time_zone if values.type.tz else "UTC")
        return numbers.days_of_counts(arrays.numbers(values), self._settings)

    def _of_days(self, days: np.ndarray, null: pa.Array) -> tuple[pa.Array, pa.Array]:
        is_day = (days >= (EARLIEST - EPOCH).days) & (days <= (LATEST - EPOCH).days)
        found, places = arrays.distinct(pa.array(np.where(is_day, days, NO_DAY), mask=arrays.flags(null)))
        dated = [(None, "bad_time") if day == NO_DAY else self._of_day(EPOCH + timedelta(day)) for day in found]
        return self._by_row(dated, places)

    def _of_distinct(self, values: pa.Array) -> tuple[pa.Array, pa.Array]:
        found, places = arrays.distinct(values)
        return self._by_row([self._of_value(value) for value in found], places)

    def _by_row(self, dated: list[Dated], places: pa.Array) -> tuple[pa.Array, pa.Array]:
        merged = merged_label(self._settings) or ""
        labels = pa.array([*(label and max(label, merged) for label, _ in dated), None], pa.string())
        causes = pa.array([*(cause for _, cause in dated), "null_time"], pa.string())
        places = places.fill_null(len(dated))
        return labels.take(places), causes.take(places)

    def _of_value(self, value: Any) -> Dated:
        settings = self._settings
        if spellings.is_no_time(value) if isinstance(value, str) else math.isnan(value):
            return None, "null_time"
        if settings.period == periods.NUMBER:
            number = numbers.period_number(str(value))
            return (None, "bad_time") if number is None else (periods.numbered(number), None)
        time = time_of(value, settings)
        if time is None or not EARLIEST <= time.day <= LATEST:
            return None, "bad_time"
        if periods.PERIODS.index(time.unit) > periods.PERIODS.index(str(settings.period)):
            return None, "coarse_time"
        return self._of_day(time.day)

    def _of_day(self, day: date) -> Dated:
        return periods.period_of(day, str(self._settings.period)), None


def time_field(schema: pa.Schema, settings: Settings) -> Field:
    field = field_named(schema, settings.time_col, "time_col")
    is_numbered = settings.period == periods.NUMBER
    if field.kind not in ("number", "string") and (is_numbered or field.kind not in ("date", "timestamp")):
        raise wrong_type(schema, field, "time_col", "the numbers of periods" if is_numbered else "dates or times")
    return field


def time_of(value: str | float, settings: Settings) -> spellings.Time | None:
    """The time in a text, or in a number's digits."""
    if settings.time_format == "weeks" and (week := numbers.time_of_week(str(value))):
        return week
    if isinstance(value, str) and not (len(short := value.strip(SPACES)) <= 2 and short.isdecimal()):
        return spellings.read_time(value, settings.time_format, settings.century_start, settings.time_zone)
    return numbers.time_of_digits(float(short) if isinstance(value, str) else value, settings.century_start)


def without_clocks(text: pa.Array, zone: str) -> pa.Array:
    """ISO times less the clocks that cannot change their day in `zone`, which leaves few distinct values."""
    has_clock = pc.match_substring_regex(text, _ISO_WITH_CLOCK + (r"(?:Z|\+00:00)?$" if zone == "UTC" else "$"))
    if not arrays.flags(has_clock).any():
        return text
    return pc.if_else(has_clock, pc.utf8_slice_codeunits(pc.if_else(has_clock, text, None), 0, 10), text)


def merged_label(settings: Settings) -> str | None:
    """The label shared by all periods before `merge_before`."""
    if settings.merge_before is None:
        return None
    return periods.previous_label(periods.check_label(settings.merge_before, settings.period, "--merge-before"))
