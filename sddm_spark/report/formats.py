"""Rows as a table for a terminal, as JSON, or as CSV. None lets a control character through."""

import csv
import io
import json
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sddm_spark.report.text import printable

Rows = Sequence[Mapping[str, Any]]

_FORMULA_SIGNS = tuple("=+-@")
_NAME_LISTS = "groups", "evidence", "words", "terms"  # whose items may hold spaces


def as_data(rows: Rows, columns: Sequence[str], format: str) -> str:
    return as_json(rows) if format == "json" else as_csv(rows, columns)


def as_json(rows: Rows) -> str:
    """An array with an object a line. It is all ASCII, so the text is whole and harmless in any encoding."""
    return "[" + ",\n ".join(json.dumps(row) for row in rows) + "]"


def as_csv(rows: Rows, columns: Sequence[str]) -> str:
    """Text is always quoted, and gets a leading apostrophe if a spreadsheet would take it for a formula."""
    out = io.StringIO()
    out.write(",".join(columns) + "\n")
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([_csv_cell(column, row[column]) for column in columns] for row in rows)
    return out.getvalue().removesuffix("\n")


def _csv_cell(column: str, value: Any) -> Any:
    if isinstance(value, list):
        value = ("; " if column in _NAME_LISTS else " ").join(value)
    if not isinstance(value, str):
        return value
    text = printable(value)
    # Some spreadsheets take the full-width signs for their ASCII forms.
    return "'" + text if unicodedata.normalize("NFKC", text).lstrip().startswith(_FORMULA_SIGNS) else text


def as_table(columns: Mapping[str, Sequence[str]], right: Collection[str], width: int | None = None) -> str:
    """Aligned columns under their headings, with each line cut to `width` cells of the terminal."""
    padded = []
    for heading, values in columns.items():
        cells = [printable(cell) for cell in (heading, *values)]
        widest = max(map(_cells, cells))
        gaps = [" " * (widest - _cells(cell)) for cell in cells]
        padded.append([gap + cell if heading in right else cell + gap for cell, gap in zip(cells, gaps, strict=True)])
    return "\n".join(_cut("  ".join(line).rstrip(), width) for line in zip(*padded, strict=True))


def _cut(line: str, width: int | None) -> str:
    if width is None or _cells(line) <= width:
        return line
    line = line[:width]
    while line and _cells(line) >= width:
        line = line[:-1]
    return line + "…"


def _cells(text: str) -> int:
    """The width of `text` in a terminal: two cells for a wide character, and none for a combining one."""
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
