"""Tell a quoted field that holds line breaks from two stray quote marks that enclose rows of their own."""

import re
from collections import Counter

_LINES_JUDGED = 200
_LONGEST_VALUE = 40  # characters in a date, an id or a number
_MOST = 0.8


def encloses_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether the lines that were read as one row are each a row, if quotes mean nothing.

    Most must have a row's number of fields. Prose can have as many commas by chance, so they must also have a
    column of like values with digits in them, such as dates, unless they have more tabs than prose ever does.
    """
    split = [line.rstrip("\n").split(delimiter, width + 1) for line in lines[:_LINES_JUDGED] if not line.isspace()]
    rows = [cells for cells in split if _is_row(cells, delimiter, width)]
    if len(rows) < max(2, _MOST * len(split)):
        return False
    if delimiter == "\t" and min(map(len, rows)) >= max(width, 4):
        return True
    shapes = Counter((column, _shape(cell)) for cells in rows for column, cell in enumerate(cells) if _has_digit(cell))
    return max(shapes.values(), default=0) >= max(2, _MOST * len(rows))


def _is_row(cells: list[str], delimiter: str, width: int) -> bool:
    """Some programs end a row with one more delimiter, and some leave off the tabs before empty cells at its end."""
    least = max(2, width // 2) if delimiter == "\t" else max(2, width)
    return len(cells) >= least and not any(cells[width:])


def _has_digit(cell: str) -> bool:
    return len(cell) <= _LONGEST_VALUE and bool(re.search(r"\d", cell))


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))
