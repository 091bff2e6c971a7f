"""SQL that reads a date from text, in any of the usual spellings.

Spark's own parsers take one pattern at a time, depend on the session's zone and parser policy, and may raise.
Here the clock is cut off, the rest is reduced to tokens ("Sun, 5th Mar. 2017" to "5 mar 2017"), and the tokens'
shape says which is the year, the month and the day.
"""

from typing import NamedTuple

from sddm_spark.inputs.sql import SPACE, case, let, literal, lookup, matches, replaced, stripped

_MONTH_NAMES = (
    "january jan januar jänner janvier janv enero ene gennaio gen janeiro januari",
    "february feb februar février févr febrero febbraio fevereiro fev februari",
    "march mar märz mär mrz mars marzo março maart mrt",
    "april apr avril avr abril abr aprile",
    "may mai mayo maggio mag maio mei",
    "june jun juni juin junio giugno giu junho",
    "july jul juli juillet juil julio luglio lug julho",
    "august aug août agosto ago augustus",
    "september sep sept septembre septiembre settembre set setembro",
    "october oct oktober okt octobre octubre ottobre ott outubro out",
    "november nov novembre noviembre novembro",
    "december dec dezember dez décembre déc diciembre dic dicembre dezembro",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_MONTHS |= {"q1": 1, "q2": 4, "q3": 7, "q4": 10}
# Hours east of UTC. The American names are as e-mail defines them; other ambiguous ones, such as IST, are unread.
_ZONES = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

# The groups are hour, minute, a or p, the offset's sign, hours and minutes, and the zone's name.
_CLOCK = (
    r"(?:t|[ ,:]+(?:at )?)([01]?\d|2[0-4]):([0-5]\d)(?::\d\d(?:[.,]\d+)?)? ?(?:([ap])\.?m\b\.?)? ?"
    r"(?:(?:utc|gmt)? ?([+-])(1[0-4]|0?\d):?([0-5]\d)?\b(?: [a-z]{3,4}$)?|([a-z]{1,4})\b)?(?: ?[(\[].*[)\]])?"
)
_BEFORE_CLOCK = (
    (f"{SPACE}+", " "),
    (r"^(\d{8})t?(\d\d)(\d\d)(?:\d\d(?:\.\d+)?)?(?!\d)", "$1 $2:$3"),
    (r"^(\d{4})\.(?:\d|\d{3,})$|^(\d{6,8})\.0$", "$1$2"),  # a number that has been a float
    (r"^([a-z]{3})-(\d\d)$", "$1 y $2"),  # Excel's Mar-17, which is not March 17
    (r"^-", "minus"),
)
_TO_TOKENS = (
    (
        r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|the|of|de)\b",
        " ",
    ),
    (r"[^\p{IsLatin}\d]+|(?<=\d)(?=\p{IsLatin})|(?<=\p{IsLatin})(?=\d)", " "),
)
_NAME, _SHORT = r"(\p{IsLatin}{3,})", r"(\d\d?)"
_MONTH, _YEAR, _ANY_YEAR = r"(\d\d?|\p{IsLatin}{3,})", r"(\d{4})", r"(\d{4}|\d\d)"
NUMERIC_DATE = f"{_SHORT} {_SHORT} {_ANY_YEAR}"


class Shape(NamedTuple):
    """A pattern of tokens, the unit of time that it names, and its rewriting as "year month day"."""

    unit: str
    pattern: str
    ordered: str


SHAPES = (
    Shape("day", f"{_YEAR} {_MONTH} {_SHORT}", "$1 $2 $3"),
    Shape("day", r"(\d{4})(\d\d)(\d\d)", "$1 $2 $3"),
    Shape("day", f"{_SHORT} {_NAME} {_ANY_YEAR}", "$3 $2 $1"),
    Shape("day", f"{_NAME} {_SHORT} {_ANY_YEAR}", "$3 $1 $2"),
    Shape("day", rf"0?{_SHORT} 0?\1 {_ANY_YEAR}", "$2 $1 $1"),  # 03/03/2017 is the same in either order
    Shape("week", f"{_YEAR} w {_SHORT}", "$1 w $2"),
    Shape("month", f"{_YEAR} (?:m )?{_MONTH}", "$1 $2 1"),
    Shape("month", r"(\d{4})(\d\d)", "$1 $2 1"),
    Shape("month", f"{_MONTH} {_YEAR}", "$2 $1 1"),
    Shape("month", rf"{_NAME} y (\d\d)", "$2 $1 1"),
    Shape("quarter", f"{_YEAR} q ([1-4])", "$1 q$2 1"),
    Shape("quarter", f"q ([1-4]) {_YEAR}", "$2 q$1 1"),
    Shape("year", _YEAR, "$1 1 1"),
    Shape("decade", r"(\d{3}0) s", "$1 1 1"),
)
_ORDERS = {"dmy": Shape("day", NUMERIC_DATE, "$3 $2 $1"), "mdy": Shape("day", NUMERIC_DATE, "$3 $1 $2")}


def cleaned(text: str) -> str:
    return _rewritten(f"lower({stripped(text)})", _BEFORE_CLOCK)


def tokens(clean: str) -> str:
    """The date in a `cleaned` text, as numbers and words with one space between them."""
    return f"trim({_rewritten(replaced(clean, _CLOCK, ' '), _TO_TOKENS)})"


def written_day(clean: str, order: str | None, units: list[str]) -> str:
    """The date as written, or null. A time that names a longer unit counts only if that is among `units`."""
    shapes = [shape for shape in SHAPES if shape.unit in units] + ([_ORDERS[order]] if order in _ORDERS else [])
    ordered = case(
        (matches("t", shape.pattern), replaced("t", f"^{shape.pattern}$", shape.ordered)) for shape in shapes
    )
    year = "concat(CASE WHEN length(p[0]) = 4 THEN '' WHEN p[0] < '69' THEN '20' ELSE '19' END, p[0])"
    month = f"coalesce(try_cast(p[1] AS int), {lookup(_MONTHS, 'p[1]')})"
    day = case(
        [("p[1] = 'w'", _thursday("p[0]", "p[2]"))], f"try_cast(concat({year}, '-', {month}, '-', p[2]) AS date)"
    )
    return let("p", f"split({let('t', tokens(clean), ordered)}, ' ')", day)


def has_zone(clean: str) -> str:
    return f"(concat({_clock(clean, 4)}, {_clock(clean, 7)}) != '')"


def seconds_from_midnight(clean: str) -> str:
    """Seconds from midnight UTC on the written date to a time that `has_zone`; null if the zone is unknown."""
    hour, minute, hours, minutes = (f"coalesce(try_cast({_clock(clean, group)} AS int), 0)" for group in (1, 2, 5, 6))
    hour = f"CASE {_clock(clean, 3)} WHEN 'a' THEN {hour} % 12 WHEN 'p' THEN {hour} % 12 + 12 ELSE {hour} END"
    offset, named = f"({hours} * 60 + {minutes})", lookup(_ZONES, _clock(clean, 7))
    east = f"CASE {_clock(clean, 4)} WHEN '+' THEN {offset} WHEN '-' THEN -{offset} ELSE {named} * 60 END"
    return f"(({hour} * 60 + {minute} - {east}) * 60)"


def _clock(clean: str, group: int) -> str:
    return f"regexp_extract({clean}, {literal(_CLOCK)}, {group})"


def _thursday(year: str, week: str) -> str:
    """The middle of an ISO week, which always lies in the week's own year. 4 January is always in week 1."""
    fourth = f"try_cast(concat({year}, '-01-04') AS date)"
    day = f"date_add({fourth}, try_cast({week} AS int) * 7 - 4 - weekday({fourth}))"
    return f"CASE WHEN year({day}) = year({fourth}) THEN {day} END"


def _rewritten(text: str, rules: tuple[tuple[str, str], ...]) -> str:
    for pattern, replacement in rules:
        text = replaced(text, pattern, replacement)
    return text
