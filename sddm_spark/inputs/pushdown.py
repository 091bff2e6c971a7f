"""A range of periods as plain comparisons on the raw time column, which a source can use to skip files.

The comparisons only shut out ranges of values that cannot lie in the wanted periods. They may let too much
through, so the exact test on the period label must follow.
"""

from datetime import date, timedelta

from sddm_spark import periods
from sddm_spark.inputs.columns import Field
from sddm_spark.inputs.sql import literal
from sddm_spark.inputs.times import EARLIEST, EPOCH, EXCEL_EPOCH, LATEST, PER_SECOND, merged_label
from sddm_spark.settings import Settings

_SLACK = timedelta(days=2)  # more than any two zones differ by
_Ranges = list[tuple[str, str]]  # of SQL literals, each including its start and not its end


def prefilter(field: Field, settings: Settings, first: str | None, last: str | None) -> str:
    """A condition that holds for every row from period `first` to `last`, and for every null time."""
    unwanted = []
    if first is not None and first > (merged_label(settings) or ""):
        unwanted.append((EARLIEST, periods.bounds(first)[0]))
    if last is not None:
        unwanted.append((periods.bounds(last)[1], LATEST))
    ranges = [found for start, end in unwanted if start < end for found in _ranges(field, settings, start, end)]
    outside = " AND ".join(f"({field.sql} < {low} OR {field.sql} >= {high})" for low, high in ranges)
    return f"{field.sql} IS NULL OR ({outside or 'true'})"


def _ranges(field: Field, settings: Settings, start: date, end: date) -> _Ranges:
    """Ranges of raw values in which every readable one is a day from `start` up to `end`."""
    if field.kind in ("date", "timestamp_ntz"):
        return [(f"{field.kind} '{start}'", f"{field.kind} '{end}'")]
    counted = settings.time_format in (*PER_SECOND, "excel")
    if field.kind == "string":
        return [] if counted else _text_ranges(start + _SLACK, end - _SLACK)
    if field.kind == "number" and not counted:
        return _digit_ranges(start, end)
    if field.kind == "number" and settings.time_format == "excel":
        return [(str(max((start - EXCEL_EPOCH).days, 1)), str((end - EXCEL_EPOCH).days))]
    slack = timedelta() if settings.time_zone == "UTC" else _SLACK
    low, high = ((day - EPOCH).days * 86400 for day in (start + slack, end - slack))
    if field.kind == "timestamp":
        return [(f"timestamp_seconds({low})", f"timestamp_seconds({high})")]
    scale, most = PER_SECOND[str(settings.time_format)], 2**63 - 1
    return [(str(max(low * scale, -most)), str(min(high * scale, most)))]


def _digit_ranges(start: date, end: date) -> _Ranges:
    """For 2017, 201703, 20170305 and 20170305102030. A year or month that is too coarse to read may go either way."""
    low, high = (day.year * 10**4 + day.month * 100 + day.day for day in (start, end))
    ranges = [(low // 10**4, high // 10**4)]
    low = max(low, 10000101)
    ranges += [(low // 100, high // 100), (low, high), (low * 10**6, high * 10**6)]
    return [(str(low), str(high)) for low, high in ranges if low < high]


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
    return [(literal(low), literal(high)) for low, high in sorted(ranges) if low < high]
