"""Period labels, which sort by time: 2017-03-05, 2017-W09, 2017-03, 2017-Q1, 2017, 2010s."""

import re
from datetime import date, timedelta

from sddm_spark.errors import UserError

PERIODS = ("day", "week", "month", "quarter", "year", "decade")  # finest first

_DAY = timedelta(days=1)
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
    week = day.isocalendar()
    return {
        "day": f"{day.year:04d}-{day.month:02d}-{day.day:02d}",
        "week": f"{week.year:04d}-W{week.week:02d}",
        "month": f"{day.year:04d}-{day.month:02d}",
        "quarter": f"{day.year:04d}-Q{(day.month + 2) // 3}",
        "year": f"{day.year:04d}",
        "decade": f"{day.year // 10 * 10:04d}s",
    }[period]


def length_of(label: str) -> str:
    """Which of PERIODS a label spells."""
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


def labels_between(first: str, last: str) -> list[str]:
    """Every period from `first` to `last`, both included."""
    labels = []
    while first <= last:
        labels.append(first)
        first = next_label(first)
    return labels


def check_label(label: str, period: str, option: str) -> str:
    """What the user gave for `option`, as the label of a period of the given length.

    A finer spelling means the period that holds it. A coarser one means its last period for --until,
    and its first for any other option: by month, `--from 2017 --until 2017` is the whole year.
    """
    try:
        start, end = bounds(str(label).strip())
    except (ValueError, OverflowError):
        example = period_of(date(2017, 3, 5), period)
        raise UserError(f"{option} must name a {period}, such as {example}, not {label!r}.") from None
    return period_of(end - _DAY if "until" in option else start, period)


def _parse(label: str) -> tuple[str, date]:
    for period, spelling in _SPELLINGS.items():
        if match := re.fullmatch(spelling, label, re.IGNORECASE | re.ASCII):
            year, part, day, *_ = [int(number) for number in match.groups() if number] + [1, 1]
            if period == "week":
                return period, date.fromisocalendar(year, part, 1)
            return period, date(year, part * 3 - 2 if period == "quarter" else part, day)
    raise ValueError(f"{label!r} is not a period")
