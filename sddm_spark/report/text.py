"""Users' text made fit to show and to put in a chart."""

import difflib
import html
import re
from collections.abc import Iterable, Sequence

from sddm_spark.periods import is_numbered

MAX_NAME = 200

# Control characters drive terminals, and direction overrides reorder whatever follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


def printable(text: str) -> str:
    """`text` on one line, with a space for each run of control characters."""
    return _UNPRINTABLE.sub(" ", text)


def clipped(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def literal(text: str) -> str:
    """`text` as Plotly must be given it, which otherwise reads tags, $TeX$ and %{fields} in labels."""
    return html.escape(printable(text), quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"


def percent(share: float) -> str:
    """As `percent` in assets/common.js."""
    return "0%" if share < 0.00005 else f"{share:.2%}" if share < 0.00995 else f"{share:.1%}"


def short(period: str) -> str:
    """A period's label, without the zeros that make a numbered one sort."""
    return str(int(period)) if is_numbered(period) else period


def named(period: str) -> str:
    """A period's label as it is said: 2017, March 2017, the 1940s, period 3. As `named` in assets/common.js."""
    if is_numbered(period):
        return f"period {short(period)}"
    if month := re.fullmatch(r"(\d{4})-(\d\d)", period):
        return f"{_MONTHS[int(month[2]) - 1]} {month[1]}"
    return f"the {period}" if period.endswith("s") else period


def between(first: str, last: str) -> str:
    """A run of periods. A dash would be lost among those of 2017-03."""
    return first if first == last else f"{first} to {last}" if "-" in first else f"{first}–{last}"


def named_span(first: str, last: str) -> str:
    """Several periods as they are said: 1990–1999, March 2017 to May 2019, periods 1 to 3."""
    if is_numbered(first):
        return f"periods {short(first)} to {short(last)}"
    return f"{named(first)} to {named(last)}" if "-" in first else between(first, last)


def in_prose(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def suggestion(wanted: str, known: Iterable[str], kind: str) -> str:
    """A sentence that helps someone who asked for an unknown group or word."""
    known = list(known)
    if close := difflib.get_close_matches(wanted, known, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Its {kind} include {', '.join(map(repr, known[:10]))}." if known else f"It has no {kind}."
