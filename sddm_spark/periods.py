"""Period labels, which sort by time: 2017-03-05, 2017-W09, 2017-03, 2017-Q1, 2017, 2010s.

Periods that are only numbered, such as a survey's waves, are 001, 002 and so on. Where a date is needed to order or
to space them, each stands for one day of the years 1 to 3.
"""

import re
import zoneinfo
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError

if TYPE_CHECKING:
    from sddm_spark.settings.inputs import InputSettings

PERIODS = ("day", "week", "month", "quarter", "year", "decade")  # those of the calendar, finest first
NUMBER = "number"
LAST_NUMBER = 999
WHOLE = "all"  # the one period of documents that have no dates, or of a method that ignores them

_DAY = timedelta(days=1)
_FISCAL_OVERHANG = timedelta(days=274)  # a fiscal year may start as late as October of the year that labels it
_MONTHS = {"month": 1, "quarter": 3, "year": 12, "decade": 120}
_SPELLINGS = {
    "day": r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]\d\d:\d\d.*)?|(\d{4})(\d\d)(\d\d)",
    "week": r"(\d{4})-?W(\d\d?)",
    "month": r"(\d{4})[-/.](\d\d?)|(\d{4})(\d\d)",
    "quarter": r"(\d{4})-?Q(\d)",
    "year": r"(\d{4})",
    "decade": r"(\d{3}0)s",
}


def period_of(day: date, period: str) -> str:
    """The label of the period of that length in which `day` falls. Weeks are ISO weeks."""
    if period == NUMBER:
        return numbered((day - date.min).days - 1)
    week = day.isocalendar()
    return {
        "day": f"{day.year:04d}-{day.month:02d}-{day.day:02d}",
        "week": f"{week.year:04d}-W{week.week:02d}",
        "month": f"{day.year:04d}-{day.month:02d}",
        "quarter": f"{day.year:04d}-Q{(day.month + 2) // 3}",
        "year": f"{day.year:04d}",
        "decade": f"{day.year // 10 * 10:04d}s",
    }[period]


def numbered(number: int) -> str:
    return f"{number:03d}"


def is_numbered(label: str) -> bool:
    """Whether the period is no part of the calendar. If so, `int(label)` is its number."""
    return bool(re.fullmatch(r"[0-9]{1,3}", label))


def length_of(label: str) -> str:
    """Which of PERIODS a label spells, or NUMBER."""
    return _parse(label)[0]


def bounds(label: str) -> tuple[date, date]:
    """A period's first day, and the first day after it."""
    period, start = _parse(label)
    if period not in _MONTHS:
        return start, start + (7 if period == "week" else 1) * _DAY
    year, month = divmod(start.year * 12 + start.month - 1 + _MONTHS[period], 12)
    return start, date(year, month + 1, 1)


def next_label(label: str) -> str:
    return period_of(bounds(label)[1], length_of(label))


def previous_label(label: str) -> str:
    return period_of(bounds(label)[0] - _DAY, length_of(label))


def has_ended(label: str, settings: "InputSettings") -> bool:
    """Whether no more documents can be dated in a period. One that has no date is taken to be whole."""
    if is_numbered(label) or label == WHOLE:
        return True
    zone = UTC if settings.time_zone == "UTC" else zoneinfo.ZoneInfo(settings.time_zone)
    overhang = _FISCAL_OVERHANG if settings.time_format == "fiscal" else timedelta()
    return bounds(label)[1] + overhang <= datetime.now(zone).date()


def check_label(label: str, period: str | None, option: str) -> str:
    """What the user gave for `option`, as the label of a period of the given length.

    A finer spelling means the period that holds it. A coarser one means its last period for --until,
    and its first for any other option: by month, `--from 2017 --until 2017` is the whole year.
    If the length is not yet known, any period may be named, and its label keeps its own length.
    """
    given = str(label).strip()
    try:
        length, (start, end) = length_of(given), bounds(given)
    except (ValueError, OverflowError):
        length = None
    if length is None or (period is not None and (length == NUMBER) != (period == NUMBER)):
        example = 3 if period == NUMBER else period_of(date(2017, 3, 5), period or "month")
        raise UserError(f"{option} must name a {period or 'month'}, such as {example}, not {label!r}.")
    return period_of(end - _DAY if "until" in option else start, period or length)


def _parse(label: str) -> tuple[str, date]:
    if is_numbered(label):
        return NUMBER, date.min + (int(label) + 1) * _DAY
    years = re.fullmatch(r"([0-9]{4})[-/](?:[0-9]{2})?(00|1[3-9]|[2-9][0-9])", label)
    if years and (int(years[1]) + 1) % 100 == int(years[2]):  # the fiscal year 2014-15
        return "year", date(int(years[1]), 1, 1)
    for period, spelling in _SPELLINGS.items():
        if match := re.fullmatch(spelling, label, re.IGNORECASE | re.ASCII):
            year, part, day, *_ = [int(number) for number in match.groups() if number] + [1, 1]
            if period == "week":
                return period, date.fromisocalendar(year, part, 1)
            return period, date(year, part * 3 - 2 if period == "quarter" else part, day)
    raise ValueError(f"{label!r} is not a period")
