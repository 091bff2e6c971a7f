"""What only the whole time column can tell: the order of day and month, the unit of numbers, a fitting period."""

import re
from typing import TYPE_CHECKING, NamedTuple

from sddm_spark.errors import UserError
from sddm_spark.inputs import spellings
from sddm_spark.inputs.columns import Field
from sddm_spark.inputs.sql import case, let, literal, matches, stripped
from sddm_spark.inputs.times import NO_TIME, PER_SECOND
from sddm_spark.periods import PERIODS
from sddm_spark.progress import log
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_MONTH, _DAY = "(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_ISO = {
    "year": r"[12]\d{3}(?:\.0)?",
    "month": rf"[12]\d{{3}}-{_MONTH}",
    "day": rf"[12]\d{{3}}-{_MONTH}-{_DAY}(?:[T ].*)?",
}
_DIGITS = {
    "year": r"[1-9]\d\d|[12]\d{3}",
    "month": rf"[12]\d{{3}}{_MONTH}",
    "day": rf"[12]\d{{3}}{_MONTH}{_DAY}(?:(?:[01]\d|2[0-3])(?:[0-5]\d){{1,2}})?",
}
_CURE_BY_ORDER = "Give --time-format dmy if the day comes first, or mdy if the month does."


class _Seen(NamedTuple):
    rows: int
    example: str


def settle_times(table: "DataFrame", field: Field, settings: Settings) -> tuple[str, str]:
    """The time format and the period: those in the settings, or else those that suit the column."""
    if settings.time_format and settings.period:
        return settings.time_format, settings.period
    if field.kind not in ("number", "string") or settings.time_format in (*PER_SECOND, "excel"):
        return settings.time_format or "ymd", settings.period or "month"
    unit, time_format = _iso_unit(table, field), settings.time_format
    if unit is None:
        seen = _spellings_seen(table, field)
        time_format = time_format or _count_format(seen, field) or _order(seen, field)
        unit = "day" if time_format in PER_SECOND else _commonest_unit(seen, field)
    period = settings.period or ("month" if unit == "day" else unit)
    if PERIODS.index(period) < PERIODS.index(unit):
        raise UserError(
            f"Column {field.name!r} holds {unit}s, which cannot be placed in a {period}. "
            f"Give --period {unit}, or a finer --time-col."
        )
    return time_format or "ymd", period


def _iso_unit(table: "DataFrame", field: Field) -> str | None:
    """The finest unit in a column of nothing but ISO dates, months or years; otherwise None.

    Taking the one oddest value reads the whole column in a single job with no shuffle.
    """
    text = f"cast({field.sql} AS string)"
    ranks = [(matches(text, pattern), str(rank)) for rank, pattern in enumerate(_ISO.values())]
    rank = case([*ranks, (f"{text} IS NULL OR {matches(text, NO_TIME)}", "-1")], str(len(_ISO)))
    oddest = table.selectExpr(f"{rank} AS rank").orderBy("rank", ascending=False).limit(1).collect()
    return dict(enumerate(["day", *_ISO], start=-1)).get(oddest[0].rank if oddest else -1)


def _spellings_seen(table: "DataFrame", field: Field) -> dict[str, _Seen]:
    """How many rows have each kind of spelling: a unit, an order, or a kind of number."""
    from pyspark.sql import functions as F

    text = stripped(f"cast({field.sql} AS string)")
    values = table.selectExpr(f"{text} AS value").where(f"NOT {matches('value', NO_TIME)}")
    worded = let("t", spellings.tokens(spellings.cleaned("value")), _kind_of_tokens())
    is_number = matches("value", r"-?\d+(?:\.\d+)?(?:[eE]\+?\d+)?")
    if field.kind == "string":
        is_number += " AND NOT " + matches("value", rf"\d{{4}}\.{_MONTH}|0\d{{3}}|\d\d?\.\d{{4}}")
    kinds = values.selectExpr(f"{case([(is_number, _kind_of_number())], worded)} AS kind", "value")
    rows = kinds.groupBy("kind").agg(F.count("*"), F.min(F.substring("value", 1, 60))).collect()
    return {kind: _Seen(count, example) for kind, count, example in rows}


def _kind_of_number() -> str:
    number = "try_cast(value AS double)"
    whole = f"cast(try_cast({number} AS bigint) AS string)"
    calendar = [(matches(whole, pattern), literal(unit)) for unit, pattern in _DIGITS.items()]
    small = [(f"{number} BETWEEN 10000 AND 80000", "'excel'"), (f"abs({number}) < 1e6", "'unreadable'")]
    epochs = [(f"abs({number}) < {scale * 2e10}", literal(unit)) for unit, scale in PER_SECOND.items()]
    return case([*calendar, *small, *epochs], "'unreadable'")


def _kind_of_tokens() -> str:
    first, second = (f"try_cast(split(t, ' ')[{place}] AS int)" for place in (0, 1))
    order = case(
        [
            (f"least({first}, {second}) NOT BETWEEN 1 AND 12 OR greatest({first}, {second}) > 31", "'unreadable'"),
            (f"{first} > 12", "'dmy'"),
            (f"{second} > 12", "'mdy'"),
        ],
        "'either'",
    )
    units = [(matches("t", shape.pattern), literal(shape.unit)) for shape in spellings.SHAPES]
    return case([*units, (matches("t", spellings.NUMERIC_DATE), order)], "'unreadable'")


def _count_format(seen: dict[str, _Seen], field: Field) -> str | None:
    """The unit of a column that mostly counts from an epoch."""
    counts = {kind: seen[kind] for kind in (*PER_SECOND, "excel") if kind in seen}
    total = sum(spelled.rows for kind, spelled in seen.items() if kind != "unreadable")
    if 2 * sum(spelled.rows for spelled in counts.values()) <= total:
        return None
    unit = max(sorted(counts), key=lambda kind: counts[kind].rows)
    if unit == "excel":
        raise UserError(
            f"Column {field.name!r} holds numbers such as {counts[unit].example}, which are not years. "
            "If they are a spreadsheet's day numbers, give --time-format excel."
        )
    for other, spelled in counts.items():
        if other != unit and spelled.rows > 0.02 * total:
            raise UserError(
                f"Column {field.name!r} seems to mix {unit} ({counts[unit].example}) and {other} ({spelled.example}). "
                f"Convert them to one unit, or give --time-format {unit} if they all are."
            )
    return unit


def _order(seen: dict[str, _Seen], field: Field) -> str:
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
    examples = {kind: seen[kind].example for kind in (*proven, "day", "month") if kind in seen}
    short = {kind: example for kind, example in examples.items() if not re.search(r"(?<![+\d])\d{4}", example)}
    if "dmy" in short:
        raise UserError(
            f"Dates in column {field.name!r}, such as {short['dmy']!r}, may start with the day or the year. "
            "Give --time-format dmy if it is the day, or write the years in full."
        )
    if short:
        log.warning("Years of two digits, as in %r, are taken to lie between 1969 and 2068.", min(short.values()))
    return proven[0] if proven else "ymd"


def _commonest_unit(seen: dict[str, _Seen], field: Field) -> str:
    rows = {unit: seen[unit].rows if unit in seen else 0 for unit in PERIODS}
    rows["day"] += sum(seen[order].rows for order in ("dmy", "mdy", "either") if order in seen)
    if seen and not any(rows.values()):
        raise UserError(
            f"Column {field.name!r} holds values such as {min(seen.values()).example!r}, which cannot be read as "
            "times. Give --time-col a column of dates such as 2017-03-05, of months or of years."
        )
    return max(rows, key=lambda unit: rows[unit])
