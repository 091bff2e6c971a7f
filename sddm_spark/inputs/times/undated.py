"""Tell a table that has no dates from one whose dates are under an unusual name."""

import functools
import itertools
from collections.abc import Iterator

from sddm_spark import periods
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field, top_level
from sddm_spark.inputs.times.kinds import kinds_of
from sddm_spark.inputs.times.spellings import is_no_time

_ROWS_JUDGED = 200  # in each task
_PLAINLY = 0.8  # of a column's values
_LONGEST = 80  # characters of a date
_YEARS = 1500, 2100  # other numbers of three or four digits are more likely ids or amounts
_SECONDS = 6e8, 4e9  # likewise for counts from 1970, in seconds or a thousandth, millionth or billionth of one


def column_of_dates(table: Rows, fields: list[Field]) -> Field | None:
    """The first of these columns that plainly holds dates."""
    if typed := [field for field in fields if field.kind in ("date", "timestamp")]:
        return typed[0]
    plain = [field for field in fields if field.kind in ("string", "number")]
    if not plain:
        return None
    found = set(table.select(top_level(plain)).results(functools.partial(_with_dates, plain)))
    return plain[min(found)] if found else None


def _with_dates(fields: list[Field], batches: Batches) -> Iterator[int]:
    for batch in itertools.islice(filter(len, batches), 1):
        for place, field in enumerate(fields):
            values = arrays.python_values(field.of(batch[:_ROWS_JUDGED]).drop_null())
            texts = [text for value in values if not is_no_time(text := str(value).strip())]
            if sum(_is_date(text, field.kind == "string") for text in texts) > _PLAINLY * len(texts):
                yield place


def _is_date(text: str, is_text: bool) -> bool:
    kind = "unreadable" if len(text) > _LONGEST else kinds_of(text, is_text)[0]
    if kind in ("unreadable", "excel", periods.NUMBER):
        return False
    try:
        number = float(text)
    except ValueError:
        return True
    if kind in periods.PERIODS:
        return _YEARS[0] <= float(text[:4]) <= _YEARS[1]
    return any(_SECONDS[0] <= number / 1000**power <= _SECONDS[1] for power in range(4))
