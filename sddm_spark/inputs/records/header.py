"""From rows of cells, as in a CSV file or a sheet, to records: find the header under whatever is above it."""

import functools
import itertools
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import USUAL_NAMES, loosely, names_for
from sddm_spark.inputs.files.decoding import Notes
from sddm_spark.settings import Settings

Record = dict[str, Any]
HEAD_ROWS = 50
_BLANK = " \t\n\xa0\ufeff\x1a"


def find_header(rows: Sequence[Sequence[str]], settings: Settings) -> tuple[int, int]:
    """Which row is the header, and how many of the text, group, time and id columns it names.

    That is the first row to name two of them, or else the first that is about as full as the rows usually are.
    """
    wanted = [set(names_for(role, settings)) for role in USUAL_NAMES]
    named = [sum(not names.isdisjoint(loosely(cell[:200]) for cell in row) for names in wanted) for row in rows]
    filled = [sum(bool(cell.strip(_BLANK)) for cell in row) for row in rows]
    if max(named, default=0) >= 2:
        place = next(place for place, count in enumerate(named) if count >= 2)
    else:
        usual = statistics.median_high([count for count in filled if count] or [1])
        place = next((place for place, count in enumerate(filled) if count >= max(usual - 1, min(usual, 2))), 0)
    return place, named[place] if rows else 0


def records_under_header(
    rows: Iterable[tuple[int, list[str]]], name: str, settings: Settings, notes: Notes, exact: bool = False
) -> Iterator[Record]:
    """Records from (line number, cells). Blank rows and repeats of the header are not records.

    A row with too few cells gets nulls, unless the widths must be `exact`.
    """
    filled = (row for row in rows if any(cell.strip(_BLANK) for cell in row[1]))
    head = list(itertools.islice(filled, HEAD_ROWS))
    if not head:
        return
    place, _ = find_header([cells for _, cells in head], settings)
    header = [cell.strip(_BLANK) for cell in head[place][1]]
    names, width = distinct_names(tuple(header)), len(header)
    needed = max(column for column, cell in enumerate(header, start=1) if cell)
    if place:
        notes["title"] = f"The header of {name} is taken to be line {head[place][0]}; what is above it is left out."
    if twice := [new for old, new in zip(header, names, strict=True) if old and " ".join(old.split()) != new]:
        notes["twice"] = (
            f"{name} has a heading twice, or more often. The later columns are called {str(twice[:5])[1:-1]}, and are "
            "read only if they are named: to join several as the text, give --text-col for each."
        )
    for line, cells in itertools.chain(head[place + 1 :], filled):
        if cells[0].strip(_BLANK) == header[0] and [cell.strip(_BLANK) for cell in cells] == header:
            continue
        if any(cell.strip(_BLANK) for cell in cells[width:]) or (exact and len(cells) < needed):
            raise UserError(
                f"{name}, line {line}, has {len(cells)} fields, but the header has {width}. "
                "Put double quotes round text that holds the delimiter, or give the right --delimiter."
            )
        if len(cells) < needed:
            notes.setdefault(
                "short",
                f"{name}, line {line}, has only {len(cells)} of {needed} fields, so the rest are null. "
                "Text that holds a line break needs double quotes round it.",
            )
        yield {column: cell for column, title, cell in zip(names, header, cells, strict=False) if title or cell}


@functools.lru_cache(maxsize=1024)
def distinct_names(names: tuple[str, ...]) -> tuple[str, ...]:
    """Column names, none blank and no two with the same `column_key`."""
    distinct: dict[str, str] = {}
    for place, name in enumerate(names, start=1):
        name = " ".join(name.split()) or f"column {place}"
        while column_key(name) in distinct:
            name += f" ({place})"
        distinct[column_key(name)] = name
    return tuple(distinct.values())


@functools.lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """What must agree for columns of different files to be the same column."""
    return re.sub(r"[\s_-]+", " ", name.casefold())
