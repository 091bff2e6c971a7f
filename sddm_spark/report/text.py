"""Users' text made fit to show, to compare and to put in a chart."""

import difflib
import html
import re
import unicodedata
from collections.abc import Iterable

# Control characters drive terminals, and direction overrides reorder whatever follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")
_ACCENTS = re.compile("[\u0300-\u036f]")


def printable(text: str) -> str:
    """`text` on one line, with a space for each run of control characters."""
    return _UNPRINTABLE.sub(" ", text)


def clipped(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def literal(text: str) -> str:
    """`text` as Plotly must be given it, which otherwise reads tags, $TeX$ and %{fields} in labels."""
    return html.escape(printable(text), quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def search_terms(text: str) -> list[str]:
    """The words of `text`, without case or accents. assets/timeline.js splits a search in the same way."""
    folded = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).lower())
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in folded).split()


def finds(term: str, word: str, stemmed: bool) -> bool:
    """Whether `term` begins `word` or, among stems, grew from it: "economy" finds "economi"."""
    return word.startswith(term) or (stemmed and len(word) > 3 and term.startswith(word.removesuffix("i")))


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"


def percent(share: float) -> str:
    return f"{share:.2%}" if 0 < share < 0.01 else f"{share:.1%}"


def between(first: str, last: str) -> str:
    """A run of periods. A dash would be lost among those of 2017-03."""
    return first if first == last else f"{first} to {last}" if "-" in first else f"{first}–{last}"


def suggestion(wanted: str, known: Iterable[str], kind: str) -> str:
    """A sentence that helps someone who asked for an unknown group or word."""
    known = list(known)
    if close := difflib.get_close_matches(wanted, known, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Its {kind} include {', '.join(map(repr, known[:10]))}." if known else f"It has no {kind}."
