"""A range of periods as ranges of the raw time column's values, which a source can use to skip files.

The ranges only shut out values that cannot lie in the wanted periods. They may let too much through, so the exact
test on the period label must follow.
"""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark import periods
from sddm_spark.inputs.columns import Field
from sddm_spark.inputs.times.labels import merged_label
from sddm_spark.inputs.times.numbers import COUNTED, DAY_ZERO, EARLIEST, EPOCH, LATEST, PER_SECOND
from sddm_spark.settings import Settings

_SLACK = timedelta(days=2)  # more than any two zones differ by
_NANOSECOND_DAYS = date(1678, 1, 1), date(2262, 1, 1)  # a timestamp in nanoseconds holds little more
_Ranges = list[tuple[Any, Any]]  # each includes its start and not its end


def unwanted_ranges(field: Field, settings: Settings, first: str | None, last: str | None) -> _Ranges:
    """Ranges of values in which there is no row from period `first` to `last`."""
    if settings.period == periods.NUMBER or settings.time_format == "weeks" or pa.types.is_null(field.type):
        return []
    unwanted = []
    if first is not None and first > (merged_label(settings) or ""):
        unwanted.append((EARLIEST, periods.bounds(first)[0]))
    if last is not None:
        unwanted.append((periods.bounds(last)[1], LATEST))
    ranges = [found for start, end in unwanted if start < end for found in _ranges(field, settings, start, end)]
    if field.kind == "number":
        most = _largest_whole(field.type)
        least = 0 if pa.types.is_unsigned_integer(field.type) else -most
        ranges = [(max(low, least), min(high, most)) for low, high in ranges]
    return [(low, high) for low, high in ranges if low < high]


def _largest_whole(number_type: pa.DataType) -> int:
    """The bound up to which a column of this type can be compared with any whole number."""
    if pa.types.is_decimal(number_type):
        return min(10 ** (number_type.precision - number_type.scale), 2**63) - 1
    if pa.types.is_floating(number_type):
        return 2 ** (np.finfo(f"float{number_type.bit_width}").nmant + 1)
    return 2 ** (number_type.bit_width - 1) - 1


def _ranges(field: Field, settings: Settings, start: date, end: date) -> _Ranges:
    """Ranges of raw values in which every readable one is a day from `start` up to `end`."""
    if field.kind == "date":
        return [(start, end)]
    slack = timedelta() if settings.time_zone == "UTC" else _SLACK
    if field.kind == "timestamp":
        start, end = (start + slack, end - slack) if field.type.tz else (start, end)
        if field.type.unit == "ns":
            start, end = max(start, _NANOSECOND_DAYS[0]), min(end, _NANOSECOND_DAYS[1])
        zone = UTC if field.type.tz else None
        return [(datetime.combine(start, time(), zone), datetime.combine(end, time(), zone))]
    if field.kind == "string":
        return [] if settings.time_format in (*COUNTED, "fiscal") else _text_ranges(start + _SLACK, end - _SLACK)
    if settings.time_format not in COUNTED:
        return _digit_ranges(start, end)
    if zero := DAY_ZERO.get(str(settings.time_format)):
        return [(max((start - zero).days, 1), (end - zero).days)]
    per_day = 86400 * PER_SECOND[str(settings.time_format)]
    return [((start + slack - EPOCH).days * per_day, (end - slack - EPOCH).days * per_day)]


def _digit_ranges(start: date, end: date) -> _Ranges:
    """For 2017, 201703, 20170305 and 20170305102030. A year or month that is too coarse to read may go either way."""
    low, high = (day.year * 10**4 + day.month * 100 + day.day for day in (start, end))
    ranges = [(low // 10**4, high // 10**4)]
    low = max(low, 10000101)
    ranges += [(low // 100, high // 100), (low, high), (low * 10**6, high * 10**6)]
    return ranges


def _text_ranges(start: date, end: date) -> _Ranges:
    """Only text that starts with its year may be shut out, and "19/03/2020" sorts between "1899" and "1900".

    So whole years go a century at a time. Of a year that is partly wanted, only ISO spellings go.
    """
    ranges = []
    for century in {19, 20, *(day.year // 100 for day in (start, end) if EARLIEST + _SLACK < day < LATEST - _SLACK)}:
        low, high = max(start.year + 1, century * 100), min(end.year, century * 100 + 100)
        if low < high:
            ranges.append((f"{low:04d}", f"{high:04d}" if high % 100 else f"{century:02d}:"))  # ":" follows "9"
    if start.year < end.year:
        ranges.append((f"{end.year:04d}-0", end.isoformat()))
        ranges.append((f"{start.year:04d}-{start.month + 1:02d}", f"{start.year:04d}-0:"))
        ranges.append((f"{start.year:04d}-{max(start.month + 1, 10)}", f"{start.year:04d}-13"))
    return sorted(ranges)
