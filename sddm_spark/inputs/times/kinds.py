"""Sort the values of a time column by their kind of spelling, so that the column as a whole can be judged."""

import functools
import re
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import periods
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import SPACES, Field
from sddm_spark.inputs.times import spellings
from sddm_spark.inputs.times.labels import without_clocks
from sddm_spark.inputs.times.numbers import PER_SECOND, period_number, time_of_week

_MONTH, _DAY = "(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_DIGITS = {
    "year": re.compile(r"[1-9]\d\d|[12]\d{3}"),
    "month": re.compile(rf"[12]\d{{3}}{_MONTH}"),
    "day": re.compile(rf"[12]\d{{3}}{_MONTH}{_DAY}(?:(?:[01]\d|2[0-3])(?:[0-5]\d){{1,2}})?"),
}
_NUMBER = re.compile(r"-?\d{1,30}(?:\.\d+)?(?:[eE]\+?\d\d?)?", re.ASCII)
_DOTTED_DATE = re.compile(rf"\d{{4}}\.{_MONTH}|0\d{{3}}|\d\d?\.\d{{4}}")
_NUMERIC_DATE = re.compile(r"(\d\d?) (\d\d?) (?:\d{4}|\d\d)")
_SHORT_YEAR = "short year"
_EXAMPLE = 60  # characters


class Seen(NamedTuple):
    """How many rows have a kind of spelling, and the first and last of them in the order of text."""

    rows: int
    example: str
    last: str


def kinds_seen(table: Rows, field: Field) -> dict[str, Seen]:
    """The kinds of spelling in a column of text or numbers. Those of `kinds_of` are the keys."""
    tasks = table.select(field.path[:1]).results(functools.partial(_kinds_in, field))
    return _merged(entry for seen in tasks for entry in seen.items())


def kinds_of(value: str, is_text: bool = True) -> list[str]:
    """A value's kind, and then any marks that it bears.

    The kind is a unit of time, an order (`dmy`, `mdy`, `either`), a count's unit, `number` for a number under 100
    or one such as "Wave 3", `fiscal year`, `fiscal quarter`, `fiscal or month` for 2007-08, `unknown zone` or
    `unreadable`.
    The marks are `short year`; `large number` for a year of three digits; `may be week` for 2020-09, and also
    `late week` for 2020-14; and `local midnight` for one in a zone east of UTC.
    """
    kinds = _kind_and_marks(value, is_text)
    if not (week := time_of_week(value)) or kinds[0] == "year":
        return kinds
    return [*kinds, "may be week", *["late week"] * (week.day.isocalendar().week > 12 and kinds[0] == "unreadable")]


def _kind_and_marks(value: str, is_text: bool) -> list[str]:
    if _NUMBER.fullmatch(value) and not (is_text and _DOTTED_DATE.fullmatch(value)):
        return _kinds_of_number(float(value))
    words, clock = spellings.tokens(value)
    if clock and not clock.zone:
        return ["unknown zone"]
    time, fiscal = (spellings.time_of_tokens(words, time_format) for time_format in (None, "fiscal"))
    if fiscal and fiscal.is_fiscal and (time is None or not time.is_fiscal or fiscal.unit == "year"):
        return ["fiscal or month" if time and not time.is_fiscal else f"fiscal {fiscal.unit}"]
    if time:
        is_midnight = clock is not None and clock.is_midnight_in_the_east(time.day)
        return [time.unit, *[_SHORT_YEAR] * time.has_short_year, *["local midnight"] * is_midnight]
    if numeric := _NUMERIC_DATE.fullmatch(words):
        order = _order(int(numeric[1]), int(numeric[2]))
        return [order, _SHORT_YEAR] if order != "unreadable" and len(words.rpartition(" ")[2]) == 2 else [order]
    return ["unreadable" if period_number(value) is None else periods.NUMBER]


def _kinds_of_number(number: float) -> list[str]:
    if 0 <= number < 100 and number.is_integer():
        return [periods.NUMBER]
    for unit, pattern in _DIGITS.items():
        if pattern.fullmatch(str(int(number))):
            return [unit, "large number"] if number <= periods.LAST_NUMBER else [unit]
    if abs(number) < 1e6:
        return ["excel" if 10000 <= number <= 80000 else "unreadable"]
    return [next((unit for unit, scale in PER_SECOND.items() if abs(number) < scale * 2e10), "unreadable")]


def _order(first: int, second: int) -> str:
    if not 1 <= min(first, second) <= 12 or max(first, second) > 31:
        return "unreadable"
    return "dmy" if first > 12 else "mdy" if second > 12 else "either"


def _kinds_in(field: Field, batches: Batches) -> Iterator[dict[str, Seen]]:
    yield _merged(entry for batch in batches for entry in _entries(field.of(batch), field.kind == "string"))


def _entries(values: pa.Array, is_text: bool) -> Iterator[tuple[str, Seen]]:
    if is_text:
        values = without_clocks(values, "UTC")
    else:
        values = yield from _plain_epochs(values)
    counted = pc.value_counts(values.drop_null())
    for value, rows in zip(arrays.python_values(counted.field(0)), counted.field(1).to_pylist(), strict=True):
        if not spellings.is_no_time(text := str(value).strip(SPACES)):
            yield from ((kind, Seen(rows, text[:_EXAMPLE], text[:_EXAMPLE])) for kind in kinds_of(text, is_text))


def _plain_epochs(values: pa.Array) -> Generator[tuple[str, Seen], None, pa.Array]:
    """Count at once the numbers that can only be counts from 1970, as few of them are alike. Returns the others."""
    numbers = arrays.numbers(values)
    is_left = np.ones(len(values), bool)
    for unit, scale in PER_SECOND.items():
        if (found := (numbers >= 3e8 * scale) & (numbers < 1e10 * scale)).any():
            ends = pc.min_max(values.filter(pa.array(found)))
            yield unit, Seen(int(found.sum()), str(ends["min"]), str(ends["max"]))
            is_left &= ~found
    return values.filter(pa.array(is_left))


def _merged(entries: Iterable[tuple[str, Seen]]) -> dict[str, Seen]:
    seen: dict[str, Seen] = {}
    for kind, more in entries:
        rows, example, last = seen.get(kind, more._replace(rows=0))
        seen[kind] = Seen(rows + more.rows, min(example, more.example), max(last, more.last))
    return seen
