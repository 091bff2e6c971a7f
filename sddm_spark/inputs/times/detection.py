"""What only the whole time column can tell: the order of day and month, the unit of numbers, a fitting period."""

import re
from datetime import date, timedelta

from sddm_spark.engines.base import Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import Field, loosely
from sddm_spark.inputs.times.calendar_words import MONTHS, SEASONS
from sddm_spark.inputs.times.kinds import Seen, kinds_seen
from sddm_spark.inputs.times.labels import time_field
from sddm_spark.inputs.times.numbers import COUNTED, DAY_ZERO, PER_SECOND
from sddm_spark.inputs.times.spellings import CENTURY_START
from sddm_spark.periods import NUMBER, PERIODS, period_of
from sddm_spark.progress import log
from sddm_spark.settings import Settings

_UTC = ("UTC", "Etc/UTC", "GMT", "Z", "+00:00")
_LATE_WEEKS = 0.05  # of the rows: more than mistyped months would be
_CURE_BY_CENTURY = "--century-start 1900, or whichever year is the first of their hundred"
_CURE_BY_ORDER = "Give --time-format dmy if the day comes first, or mdy if the month does."


def settle_times(table: Rows, settings: Settings) -> Settings:
    """The settings, with the `time_format` and `period` that suit the column if they have none."""
    field = time_field(table.schema, settings)
    if settings.time_format and settings.period:
        return settings
    if field.kind == "timestamp" and field.type.tz not in (None, *_UTC):
        _warn_of_zone(f"holds times in {field.type.tz}", field, settings)
    if field.kind not in ("number", "string") or settings.time_format in COUNTED or settings.period == NUMBER:
        return settings.replace(time_format=settings.time_format or "ymd", period=settings.period or "month")
    seen = kinds_seen(table, field)
    short_years, large_numbers = seen.pop("short year", None), seen.pop("large number", None)
    midnights = seen.pop("local midnight", None)
    if midnights and 2 * midnights.rows > sum(spelled.rows for spelled in seen.values()):
        _warn_of_zone(f"holds local midnights, such as {midnights.example!r}", field, settings)
    if _are_weeks(seen.pop("may be week", None), seen.pop("late week", None), seen, field, settings):
        seen, settings = {"week": Seen(1, "", "")}, settings.replace(time_format="weeks")
    if _is_numbered(seen, large_numbers, field, settings):
        return settings.replace(time_format=settings.time_format or "ymd", period=NUMBER)
    time_format = settings.time_format or _count_format(seen, field) or _fiscal(seen) or _order(seen, field)
    if short_years and settings.century_start is None:
        between = f"{CENTURY_START} and {CENTURY_START + 99}"
        message = "Years of two digits, as in %r, are taken to lie between %s. If not, give %s."
        log.warning(message, short_years.example, between, _CURE_BY_CENTURY)
    rows = _rows_by_unit(seen, time_format, settings)
    if seen and not any(rows.values()):
        raise _unreadable(seen, field)
    unit = max(rows, key=lambda unit: rows[unit])
    if settings.period and PERIODS.index(settings.period) < PERIODS.index(unit):
        raise UserError(
            f"Column {field.name!r} holds {unit}s, which cannot be placed in a {settings.period}. "
            f"Give --period {unit}, or a finer --time-col."
        )
    _warn_of_other_unit(unit, seen.get(unit), field)
    return settings.replace(time_format=time_format, period=settings.period or _period(rows, unit, settings))


def _warn_of_zone(finding: str, field: Field, settings: Settings) -> None:
    if settings.time_zone == "UTC":
        message = (
            "Column %r %s, which are dated in UTC, so some may fall on another day. If not meant, give --time-zone."
        )
        log.warning(message, field.name, finding)


def _are_weeks(weeks: Seen | None, late: Seen | None, seen: dict[str, Seen], field: Field, settings: Settings) -> bool:
    """2020-09 is a week if the column's name says so, or if it runs on past 2020-12."""
    if settings.time_format or weeks is None or 2 * weeks.rows <= sum(spelled.rows for spelled in seen.values()):
        return settings.time_format == "weeks"
    if "week" not in loosely(field.name) and (late is None or late.rows < _LATE_WEEKS * weeks.rows):
        return False
    log.warning("%r and the like are taken for ISO weeks. If they are months, give --time-format ymd.", weeks.last)
    return True


def _warn_of_other_unit(unit: str, spelled: Seen | None, field: Field) -> None:
    """Numbers may count months or quarters from some year, as pandas's and Stata's do, and only look like years."""
    named = next((each for each in ("week", "month", "quarter") if each in loosely(field.name)), unit)
    is_misread = (unit == "year" and named != "year") or (unit, named) == ("month", "quarter")
    if spelled and is_misread and not re.search(r"[^\W\d]", spelled.example):
        message = "Column %r is named for %ss, but %r is read as a %s. If that is wrong, write them like %s."
        log.warning(message, field.name, named, spelled.example, unit, period_of(date(2017, 3, 5), named))


def _is_numbered(seen: dict[str, Seen], large: Seen | None, field: Field, settings: Settings) -> bool:
    """Whether most times are plain numbers. Those from 100 are years, unless the numbers run on from under 100."""
    if NUMBER not in seen or settings.century_start is not None:
        return False
    small = seen[NUMBER]
    rows = small.rows + (large.rows if large and small.last.strip("0.") else 0)
    if 2 * rows <= sum(spelled.rows for kind, spelled in seen.items() if kind != "unreadable"):
        return False
    if loosely(field.name) in ("year", "yr", "yy") and re.fullmatch(r"[2-9]\d(\.0)?", small.last):
        raise UserError(
            f"Column {field.name!r} holds numbers such as {small.last}. If they are years of two digits, give "
            f"{_CURE_BY_CENTURY}. If they only number the periods, give --period {NUMBER}."
        )
    if settings.period:
        raise UserError(
            f"Column {field.name!r} holds numbers such as {small.example!r}, which name no {settings.period} of the "
            f"calendar. Give --period {NUMBER} to make each a period; or, for years of two digits, {_CURE_BY_CENTURY}."
        )
    return True


def _fiscal(seen: dict[str, Seen]) -> str | None:
    """2007-08 is August in a column of months. It is a fiscal year if the column has only such, and several."""
    doubtful = seen.get("fiscal or month")
    certain = sum(seen[kind].rows for kind in ("fiscal year", "fiscal quarter") if kind in seen)
    months = seen["month"].rows if "month" in seen else 0
    others = sum(spelled.rows for kind, spelled in seen.items() if not kind.startswith(("fiscal", "unreadable")))
    if certain > months and 2 * (certain + (doubtful.rows if doubtful else 0)) > others:
        return "fiscal"
    if doubtful is None or others:
        return None
    if doubtful.example == doubtful.last:
        log.warning("%r is taken for a month. If it is a fiscal year, give --time-format fiscal.", doubtful.example)
        return None
    log.warning(
        "%r and the like are taken for fiscal years. If they are months, give --time-format ymd.", doubtful.last
    )
    return "fiscal"


def _count_format(seen: dict[str, Seen], field: Field) -> str | None:
    """The unit of a column that mostly counts from an epoch."""
    counts = {kind: seen[kind] for kind in COUNTED if kind in seen}
    total = sum(spelled.rows for kind, spelled in seen.items() if kind != "unreadable")
    if 2 * sum(spelled.rows for spelled in counts.values()) <= total:
        return None
    unit = max(sorted(counts), key=lambda kind: counts[kind].rows)
    if unit == "excel":
        days = timedelta(int(float(counts[unit].example)))
        raise UserError(
            f"Column {field.name!r} holds numbers such as {counts[unit].example}, which are not years. If that is "
            f"{DAY_ZERO['excel'] + days}, as in a spreadsheet, give --time-format excel. If it is "
            f"{DAY_ZERO['days'] + days}, in days from 1970 as in R, give --time-format days."
        )
    for other, spelled in counts.items():
        if other != unit and spelled.rows > 0.02 * total:
            raise UserError(
                f"Column {field.name!r} seems to mix {unit} ({counts[unit].example}) and {other} ({spelled.example}). "
                f"Convert them to one unit, or give --time-format {unit} if they all are."
            )
    return unit


def _order(seen: dict[str, Seen], field: Field) -> str:
    proven = [order for order in ("dmy", "mdy") if order in seen]
    if len(proven) == 2:
        raise UserError(
            f"Column {field.name!r} has both {seen['dmy'].example!r} and {seen['mdy'].example!r}, so its dates are "
            f"not all in one order. Mend them. Or, to drop those that do not fit: {_CURE_BY_ORDER}"
        )
    if not proven and "either" in seen:
        raise UserError(
            f"Dates in column {field.name!r}, such as {seen['either'].example!r}, are ambiguous. {_CURE_BY_ORDER}"
        )
    if "dmy" in seen and not re.search(r"(?<![+\d])\d{4}", example := seen["dmy"].example):
        raise UserError(
            f"Dates in column {field.name!r}, such as {example!r}, may start with the day or the year. "
            "Give --time-format dmy if it is the day, or yymmdd if it is the year."
        )
    return proven[0] if proven else "ymd"


def _rows_by_unit(seen: dict[str, Seen], time_format: str, settings: Settings) -> dict[str, int]:
    units = dict.fromkeys(("dmy", "mdy", "either", *PER_SECOND), "day")
    units |= {"fiscal or month": "year" if time_format == "fiscal" else "month"}
    if settings.century_start is not None:
        units[NUMBER] = "year"
    rows = dict.fromkeys(PERIODS, 0)
    for kind, spelled in seen.items():
        if (unit := units.get(kind, kind.removeprefix("fiscal "))) in rows:
            rows[unit] += spelled.rows
    return rows


def _period(rows: dict[str, int], commonest: str, settings: Settings) -> str:
    """A month for days, or else the commonest unit; but a longer one, if too many times would be too coarse for it."""
    fitting = PERIODS[PERIODS.index("month" if commonest == "day" else commonest) :]
    for place, period in enumerate(fitting):
        if sum(rows[unit] for unit in fitting[place + 1 :]) <= settings.most_dropped * sum(rows.values()):
            return period
    return fitting[-1]


def _unreadable(seen: dict[str, Seen], field: Field) -> UserError:
    kind, (_, example, _) = max(sorted(seen.items()), key=lambda entry: entry[1].rows)
    words = re.findall(r"[^\W\d]+", example.lower())
    if kind == "unknown zone":
        cause = (
            "whose zone is unknown, or is the name of several. Write it as an offset such as +05:30, or leave it out"
        )
    elif any(word in MONTHS or word in SEASONS for word in words) and not re.search(r"\d{4}", example):
        cause = "which have no year, or one that could be the day. Write the years in full"
    elif re.fullmatch(r"\d{4}\D{1,4}\d{4}", example):
        cause = "which span several years. Give --time-col a column that has one year in each row"
    else:
        cause = "which cannot be read as times. Give --time-col a column of dates such as 2017-03-05, or of years"
    return UserError(f"Column {field.name!r} holds values such as {example!r}, {cause}.")
