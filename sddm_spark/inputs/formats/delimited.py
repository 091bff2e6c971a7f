"""CSV and TSV files."""

import csv
import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.files.decoding import Notes, lines_of
from sddm_spark.inputs.formats.stray_quotes import encloses_rows
from sddm_spark.inputs.records.header import HEAD_ROWS, Record, find_header, records_under_header
from sddm_spark.settings import Settings

# Tried in turn on the whole file: doubled quotes as in Excel, backslashes as in Spark, every field in quotes and those
# inside it left single as in IEEE Xplore, and no quoting at all.
_LEFT_SINGLE: dict[str, Any] = {"doublequote": True}
QUOTINGS: tuple[dict[str, Any], ...] = (
    {},
    {"doublequote": False, "escapechar": "\\"},
    _LEFT_SINGLE,
    {"quoting": csv.QUOTE_NONE},
)
_DELIMITERS = ",\t;|"
_SNIFFED = 100_000  # characters of a line


class _Row(NamedTuple):
    """A row's first line's number, its cells, and the lines that it was read from."""

    line: int
    cells: list[str]
    lines: list[str]


def read_delimited(file: File, settings: Settings, notes: Notes, quoting: int = 0) -> Iterator[Record]:
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
    lines = lines_of(file, settings, notes)
    head = list(itertools.islice(lines, 4 * HEAD_ROWS))
    delimiter = delimiter_of(head, settings)
    if head and _declared(head[0]):
        head[0] = "\n"
    lines = itertools.chain(head, lines)
    if settings.quotes is False:
        rows = _rows(lines, delimiter, file, QUOTINGS[-1])
    elif settings.quotes and QUOTINGS[quoting] is QUOTINGS[-1]:
        raise UserError(f"The quotes in {file.name} do not pair up. Leave out --quotes.")
    elif QUOTINGS[quoting] is _LEFT_SINGLE:
        rows = _rows(_with_doubled_quotes(lines, delimiter), delimiter, file, _LEFT_SINGLE)
    else:
        lines = _if_quoted_so(lines, delimiter, file, notes, quoting) if quoting else lines
        rows = _rows(lines, delimiter, file, QUOTINGS[quoting])
    first_rows = head_rows(head, delimiter)
    width = len(first_rows[find_header(first_rows, settings)[0]]) if first_rows else 0
    if settings.quotes is None:
        rows = _without_stray_quotes(rows, delimiter, width, file, notes)
    return records_under_header(((row.line, row.cells) for row in rows), file.name, settings, notes, exact=quoting > 0)


def delimiter_of(head: list[str], settings: Settings) -> str:
    """The delimiter under which the first lines have the best header, and rows most like it."""
    if settings.delimiter is not None:
        return settings.delimiter if len(settings.delimiter) == 1 else "\t"
    if head and (declared := _declared(head[0])):
        return declared

    def merit(delimiter: str) -> tuple[int, int]:
        rows = head_rows(head, delimiter)
        place, named = find_header(rows, settings)
        width = len(rows[place]) if rows else 0
        return named, Counter(map(len, rows))[width] * (width > 1)

    return max(_DELIMITERS, key=merit)


def head_rows(head: list[str], delimiter: str) -> list[list[str]]:
    """The rows of a file's first lines, read leniently, since the lines may stop inside a field."""
    starts = (line if len(line) <= _SNIFFED else line[: _SNIFFED // 2] + line[-_SNIFFED // 2 :] for line in head)
    return list(
        itertools.islice(filter(any, csv.reader(starts, delimiter=delimiter, skipinitialspace=True)), HEAD_ROWS)
    )


def _declared(line: str) -> str | None:
    """The delimiter in Excel's `sep=;` line."""
    match = re.fullmatch(r'"?sep=([^"\n])"?\n', line, re.IGNORECASE)
    return match[1] if match else None


def _if_quoted_so(lines: Iterator[str], delimiter: str, file: File, notes: Notes, quoting: int) -> Iterator[str]:
    """The lines. The rarer quotings would take many a broken file, so they also need some sign that they are meant."""
    meant = False
    for number, line in enumerate(lines):
        if "escapechar" in QUOTINGS[quoting]:
            meant = meant or '\\"' in line
        elif number == 0:
            meant = delimiter in "\t|" and '"' not in line
            notes["quotes"] = f"The quotes in {file.name} do not pair up, so they are read as part of the text."
        yield line
    if not meant:
        raise csv.Error


def _with_doubled_quotes(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Each line must be a row whose fields are all in quotes, but for empty ones."""
    gap = re.escape(delimiter)
    row, between = re.compile(f'({gap}*")(.*)("{gap}*\\s*)'), re.compile(f'("{gap}+")')
    for line in lines:
        if match := row.fullmatch(line):
            parts = between.split(match[2])
            parts[::2] = [field.replace('"', '""') for field in parts[::2]]
            yield "".join([match[1], *parts, match[3]])
        elif line.strip(delimiter + " \n"):
            raise csv.Error
        else:
            yield line


def _rows(lines: Iterable[str], delimiter: str, file: File, quoting: dict[str, Any]) -> Iterator[_Row]:
    lines, lines_again = itertools.tee(lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True, **quoting)
    line = 1
    try:
        for cells in reader:
            yield _Row(line, cells, list(itertools.islice(lines_again, reader.line_num + 1 - line)))
            line = reader.line_num + 1
    except csv.Error:
        raise UserError(
            f"{file.name}, line {line}, opens a quoted field that does not end at a delimiter. "
            'Close it, and write a quote inside it as "". If the file quotes nothing, give --no-quotes.'
        ) from None


def _without_stray_quotes(rows: Iterable[_Row], delimiter: str, width: int, file: File, notes: Notes) -> Iterator[_Row]:
    """Two stray quotes can make a well-formed field of all that lies between them. Such rows are read again."""
    for row in rows:
        if len(row.lines) > 1:
            is_stray = encloses_rows(row.lines, delimiter, width)
        else:
            is_stray = delimiter == "\t" and len(row.cells) < width == row.lines[0].count(delimiter) + 1
        if not is_stray:
            yield row
            continue
        notes.setdefault(
            "quotes",
            f"{file.name}, line {row.line}, has a quote that would take in the fields or rows after it, so it is "
            "read as part of the text. If it does open a field, give --quotes.",
        )
        for again in _rows(row.lines, delimiter, file, QUOTINGS[-1]):
            yield again._replace(line=row.line + again.line - 1)


DIALECTS = [functools.partial(read_delimited, quoting=quoting) for quoting in range(len(QUOTINGS))]
