"""Read a date from text, in any of the usual spellings.

The clock is cut off, the rest is reduced to tokens ("Sun, 5th Mar. 2017" to "5 mar 2017"), and the tokens' shape
says which is the year, the month and the day. A range stands for its start.
"""

import functools
import re
from datetime import date, datetime
from typing import NamedTuple

from sddm_spark.inputs.columns import SPACES
from sddm_spark.inputs.times.calendar_words import MONTHS, SEASONS, WEEKDAY
from sddm_spark.inputs.times.clocks import Clock, split_clock, zone_named

CENTURY_START = 1969  # as in POSIX
LONGEST = 120  # characters in a time, which bounds the work of the patterns
_NO_TIME = {"", "nan", "nat", "na", "n/a", "null", "none"}
_LATIN = "a-zß-öø-ɏ"
_BEFORE_CLOCK = (
    (re.compile(f"[{SPACES}]+"), " "),
    (re.compile(r"^(\d{8})t?(\d\d)(\d\d)(?:\d\d(?:\.\d+)?)?(?!\d)"), r"\1 \2:\3"),
    (re.compile(r"^(\d{4})\.(?:\d|\d{3,})$|^(\d{6,8})\.0$"), r"\1\2"),  # a number that has been a float
    (re.compile(r"^([a-z]{3})-(\d\d)$"), r"\1 y \2"),  # Excel's Mar-17, which is not March 17
    (re.compile(r"^-"), "minus"),
    (re.compile(rf"(\d{{4}},? (?:{WEEKDAY}))\b[^\d]*$"), r"\1"),  # Nexis's "2019 Tuesday, Final Edition"
)
_TO_TOKENS = (
    (re.compile(rf"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:{WEEKDAY}|the|of|de|to|and)\b"), " "),
    (re.compile(rf"[^{_LATIN}\d]+|(?<=\d)(?=[{_LATIN}])|(?<=[{_LATIN}])(?=\d)"), " "),
    (re.compile(r"\b(?:(?:fiscal|financial|academic|school|tax)(?: year)?|[fas] ?y)\b"), "fy"),
    (re.compile(r"\bq(?:uarte|t)r\b"), "q"),
)
_NAME, _SEASON = (f"(?:{'|'.join(names)})" for names in (MONTHS, SEASONS))
_PARTS = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d{4}|\d\d)",
    "next": r"(?P<next>\d{4}|\d\d)",
    "M": rf"(?P<month>\d\d?|{_NAME})",
    "name": f"(?P<month>{_NAME})",
    "D": r"(?P<day>\d\d?)",
    "Q": "(?P<quarter>[1-4])",
    "S": f"(?P<season>{_SEASON})(?: {_SEASON})?",
    "and": _NAME,
    "season": _SEASON,
}


class Time(NamedTuple):
    """A time as written: its first day, the unit that it names, and whether its year is short, or is a fiscal one."""

    day: date
    unit: str
    has_short_year: bool
    is_fiscal: bool


def _shapes(**patterns: str) -> list[tuple[str, re.Pattern[str]]]:
    """By unit, patterns of tokens with `;` between them, in which <Y> and the like stand for `_PARTS`."""
    listed = [(unit, pattern) for unit, joined in patterns.items() for pattern in joined.split(";")]
    return [(unit, re.compile(re.sub(r"(?<!P)<(\w+)>", lambda part: _PARTS[part[1]], one))) for unit, one in listed]


_SHAPES = _shapes(
    day=r"<Y> <M> <D>;<Y>(?P<month>\d\d)(?P<day>\d\d);<D> <name> <y>;<name> <D> <y>"
    r";0?<D> 0?(?P<month>(?P=day)) <y>"  # 03/03/2017 is the same in either order
    r";<Y> <name> <D> (?:(?:\d{4} )?<and> )?\d\d?;<D> \d\d? <name> <Y>;<name> <D> (?:<and> )?\d\d? <Y>",
    week=r"<Y> w(?:eek)? (?P<week>\d\d?);w(?:eek)? (?P<week>\d\d?) <Y>",
    month=r"<Y> (?:m )?<M>;<Y>(?P<month>\d\d);<M> <Y>;<name> y (?P<year>\d\d)"
    r";<Y> <name> (?:\d{4} )?<and>;<name> (?P<end><and>) <Y>;<name> <Y> <and> \d{4}",
    quarter=r"(?:fy )?<Y> q <Q>;fy <y> q <Q>;(?:q <Q>) (?:fy )?<y>;<Q> q (?:fy )?<y>;<Y> <S>;<S> <Y>(?: <next>)?"
    r";<Y> (?P<next>\d{4}) <S>;<Y> <S> \d{4} <season>;<Y> [hs] (?P<half>[12]);[hs] (?P<half>[12]) <Y>",
    year=r"<Y>;(?P<year>[1-9]\d\d);(?:fy )?<Y> <next>;fy <y>(?: <next>)?;<Y> fy",
    decade=r"(?P<year>\d{3}0) s",
)
_SHAPES_FIRST = {
    "fiscal": _shapes(year="<Y> <next>;<Y><next>", quarter="(?:fy )?<Y> <next> q <Q>;q <Q> (?:fy )?<Y> <next>")
}
_SHAPES_LAST = {
    "dmy": _shapes(day=r"<D> (?P<month>\d\d?) <y>"),
    "mdy": _shapes(day=r"(?P<month>\d\d?) <D> <y>"),
    "yymmdd": _shapes(day=r"(?P<year>\d\d) (?P<month>\d\d?) <D>"),
}


def is_no_time(text: str) -> bool:
    return text.strip(SPACES).lower() in _NO_TIME


def read_time(text: str, time_format: str | None, century_start: int | None = None, zone: str = "UTC") -> Time | None:
    """The time that `text` spells, if any. One with a zone of its own is dated in `zone`."""
    words, clock = tokens(text)
    time = time_of_tokens(words, time_format, century_start)
    if time is None or clock is None:
        return time
    try:
        instant = clock.instant(datetime.combine(time.day, datetime.min.time()))
        return time._replace(day=instant.astimezone(zone_named(zone)).date()) if clock.zone else None
    except OverflowError:
        return None


def tokens(text: str) -> tuple[str, Clock | None]:
    """The date in a text, as numbers and words with one space between them; and its clock, if that has a zone."""
    text = text.strip(SPACES).lower()
    if len(text) > LONGEST:
        return "", None
    for pattern, replacement in _BEFORE_CLOCK:
        text = pattern.sub(replacement, text)
    text, clock = split_clock(text)
    return _date_tokens(text), clock


@functools.lru_cache(maxsize=1 << 14)
def _date_tokens(text: str) -> str:
    for pattern, replacement in _TO_TOKENS:
        text = pattern.sub(replacement, text)
    return text.strip()


@functools.lru_cache(maxsize=1 << 14)
def time_of_tokens(words: str, time_format: str | None, century_start: int | None = None) -> Time | None:
    for unit, pattern in (
        *_SHAPES_FIRST.get(time_format or "", ()),
        *_SHAPES,
        *_SHAPES_LAST.get(time_format or "", ()),
    ):
        if match := pattern.fullmatch(words):
            parts = {name: value for name, value in match.groupdict().items() if value}
            try:
                day = _first_day(parts, century_start or CENTURY_START)
            except ValueError:
                continue
            is_fiscal = "fy" in words or ("next" in parts and "season" not in parts)
            return Time(day, unit, len(parts["year"]) == 2, is_fiscal)
    return None


def full_year(two_digits: int, century_start: int) -> int:
    return century_start + (two_digits - century_start) % 100


def _first_day(parts: dict[str, str], century_start: int) -> date:
    year = full_year(int(parts["year"]), century_start) if len(parts["year"]) == 2 else int(parts["year"])
    if "next" in parts and int(parts["next"]) != (year + 1) % 10 ** len(parts["next"]):
        raise ValueError("the years do not follow one another")
    if "week" in parts:  # its Thursday always lies in the week's own year
        return date.fromisocalendar(year, int(parts["week"]), 4)
    if "season" in parts:  # of the year 2018-19, only the autumn is in 2018
        quarter = SEASONS[parts["season"]]
        return date(year + ("next" in parts and quarter < 4), quarter * 3 - 2, 1)
    if "quarter" in parts or "half" in parts:
        return date(year, int(parts["quarter"]) * 3 - 2 if "quarter" in parts else int(parts["half"]) * 6 - 5, 1)
    month = MONTHS.get(parts.get("month", "")) or int(parts.get("month", 1))
    starts_a_year_before = "end" in parts and MONTHS[parts["end"]] < month  # Dec-Jan 2020
    return date(year - starts_a_year_before, month, int(parts.get("day", 1)))
