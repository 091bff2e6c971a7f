"""From a time column to period labels, in the JVM.

Nothing here casts between a timestamp and a date or a string, since those casts use the session's zone.
"""

from datetime import date, timedelta
from typing import TYPE_CHECKING

from sddm_spark import periods
from sddm_spark.inputs import spellings
from sddm_spark.inputs.columns import Field, field_for, wrong_type
from sddm_spark.inputs.sql import case, let, literal, matches, stripped
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import Column, DataFrame

# Times outside these days are placeholders, such as 0001-01-01 and 9999-12-31, or numbers in another unit.
EARLIEST, LATEST = date(100, 1, 1), date(2999, 12, 31)
EPOCH, EXCEL_EPOCH = date(1970, 1, 1), date(1899, 12, 30)
PER_SECOND = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
NO_TIME = r"(?i)|nan|nat|na|n/a|null|none"


def period_column(table: "DataFrame", settings: Settings) -> "Column":
    """Each row's period label under resolved settings; null where the time is null or unreadable."""
    from pyspark.sql import functions as F

    return F.expr(period_sql(time_field(table, settings), settings))


def time_field(table: "DataFrame", settings: Settings) -> Field:
    field = field_for(table, "time_col", settings)
    if field.kind not in ("date", "timestamp", "timestamp_ntz", "number", "string"):
        raise wrong_type(table, field, "time_col", "dates or times")
    return field


def period_sql(field: Field, settings: Settings) -> str:
    return let("d", _day(field, settings), _label("d", settings))


def undated_cause(field: Field) -> str:
    """Why a row whose period is null has none."""
    if field.kind not in ("number", "string"):
        return case([(f"{field.sql} IS NULL", "'null_time'")], "'bad_time'")
    text = stripped(f"cast({field.sql} AS string)")
    null = f"{field.sql} IS NULL OR {matches(text, NO_TIME)}"
    coarse = matches(text, r"[12]\d{3}(?:\.0|-?(?:0[1-9]|1[0-2]))?")
    return case([(null, "'null_time'"), (coarse, "'coarse_time'")], "'bad_time'")


def merged_label(settings: Settings) -> str | None:
    """The label shared by all periods before `merge_before`."""
    if settings.merge_before is None:
        return None
    return periods.previous_label(periods.check_label(settings.merge_before, str(settings.period), "--merge-before"))


def units_within(period: str | None) -> list[str]:
    """The units of time that are fine enough to be placed in a period of this length."""
    return list(periods.PERIODS[: periods.PERIODS.index(str(period)) + 1])


def _label(day: str, settings: Settings) -> str:
    text = f"cast({day} AS string)"
    label = {
        "day": text,
        "week": f"format_string('%04d-W%02d', extract(YEAROFWEEK FROM {day}), weekofyear({day}))",
        "month": f"substr({text}, 1, 7)",
        "quarter": f"concat(substr({text}, 1, 4), '-Q', quarter({day}))",
        "year": f"substr({text}, 1, 4)",
        "decade": f"concat(substr({text}, 1, 3), '0s')",
    }[str(settings.period)]
    if merged := merged_label(settings):
        label = f"greatest({label}, {literal(merged)})"
    return case([(f"{day} BETWEEN DATE '{EARLIEST}' AND DATE '{LATEST}'", label)])


def _day(field: Field, settings: Settings) -> str:
    if field.kind in ("date", "timestamp_ntz"):
        return f"cast({field.sql} AS date)"
    if field.kind == "timestamp":
        return _day_of_instant(f"unix_seconds({field.sql})", settings)
    counted = settings.time_format in (*PER_SECOND, "excel")
    if field.kind == "number":
        return _day_of_count(field.sql, settings) if counted else _day_of_digits(field.sql, settings)
    text = f"cast({field.sql} AS string)"
    if not counted:
        return _day_of_text(text, settings)
    number = f"try_cast({text} AS double)"
    return case([(f"{number} IS NOT NULL", _day_of_count(number, settings))], _day_of_text(text, settings))


def _day_of_instant(seconds: str, settings: Settings) -> str:
    if settings.time_zone != "UTC":
        seconds = f"unix_seconds(from_utc_timestamp(timestamp_seconds({seconds}), {literal(settings.time_zone)}))"
    return f"date_from_unix_date(cast(floor({seconds} / 86400) AS int))"


def _day_of_count(number: str, settings: Settings) -> str:
    """The day of a count from an epoch. The guards keep NaN and huge values from overflowing."""
    number = f"cast({number} AS double)"
    if settings.time_format == "excel":
        days = (LATEST + timedelta(days=1) - EXCEL_EPOCH).days
        return case([(f"{number} BETWEEN 1 AND {days}", f"date_add(DATE '{EXCEL_EPOCH}', cast({number} AS int))")])
    seconds = f"({number} / {PER_SECOND[str(settings.time_format)]})"
    return case([(f"abs({seconds}) < 1e11", _day_of_instant(f"floor({seconds})", settings))])


def _day_of_digits(number: str, settings: Settings) -> str:
    """The day of 2017, 201703, 20170305, 201703051020 or 20170305102030."""
    whole = f"try_cast({number} AS bigint)"
    year, month, day = (f"substr(cast({whole} AS string), {start}, {size})" for start, size in ((1, 4), (5, 2), (7, 2)))
    spelled = [
        ("year", f"{whole} BETWEEN 100 AND 9999", f"lpad({year}, 4, '0')"),
        ("month", f"{whole} BETWEEN 100000 AND 999999", f"concat({year}, '-', {month})"),
        ("day", f"{whole} > 0 AND length({whole}) IN (8, 12, 14)", f"concat({year}, '-', {month}, '-', {day})"),
    ]
    units = units_within(settings.period)
    return f"try_cast({case((test, text) for unit, test, text in spelled if unit in units)} AS date)"


def _day_of_text(text: str, settings: Settings) -> str:
    """Plain ISO spellings take a short cut past the general reader."""
    units = units_within(settings.period)
    plain = {
        "day": r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+" + (r"(?:Z|\+00:00)?)?" if settings.time_zone == "UTC" else ")?"),
        "month": r"\d{4}-\d\d",
        "year": r"\d{4}",
    }
    is_plain = matches(text, "|".join(pattern for unit, pattern in plain.items() if unit in units))
    instant = f"(unix_date(w) * 86400L + {spellings.seconds_from_midnight('s')})"
    zoned = case([(spellings.has_zone("s"), _day_of_instant(instant, settings))], "w")
    general = let(
        "s", spellings.cleaned(text), let("w", spellings.written_day("s", settings.time_format, units), zoned)
    )
    return case([(is_plain, f"try_cast(substr({text}, 1, 10) AS date)")], general)
