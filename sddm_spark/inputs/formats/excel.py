"""Excel and OpenDocument sheets."""

import io
from collections.abc import Iterator
from typing import Any

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, opened
from sddm_spark.inputs.files.decoding import Notes
from sddm_spark.inputs.records.header import HEAD_ROWS, Record, find_header, records_under_header
from sddm_spark.settings import Settings


def read_excel(file: File, settings: Settings, notes: Notes) -> Iterator[Record]:
    try:
        import python_calamine as calamine
    except ImportError:
        raise UserError(f'Reading {file.name} needs the "excel" extra. Install it, or save the sheet as CSV.') from None
    try:
        with opened(file) as stream:
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(stream.read()))
        names = [name for name in book.sheet_names if settings.sheet is None or _same(name, settings.sheet)]
        sheets = {name: _cells(_sheet(book, name)) for name in names}
    except calamine.CalamineError as error:
        raise UserError(f"Cannot read {file.name} as a workbook: {error}. Save it again, with no password.") from None
    if not sheets:
        raise UserError(f"{file.name} has no sheet {settings.sheet!r}. Give --sheet one of {book.sheet_names}.")
    name = _sheet_of_documents(sheets, file, settings)
    return records_under_header(enumerate(sheets[name], start=1), f"{file.name} ({name})", settings, notes)


def _sheet(book: Any, name: str) -> Any:
    from python_calamine import MergedCellsNotSupported

    try:
        return book.get_sheet_by_name(name, load_merged_cells=True)
    except MergedCellsNotSupported:  # as in OpenDocument
        return book.get_sheet_by_name(name, load_merged_cells=False)


def _same(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold()


def _sheet_of_documents(sheets: dict[str, list[list[str]]], file: File, settings: Settings) -> str:
    filled = [name for name, rows in sheets.items() if any(map(any, rows))]
    likely = [name for name in filled if find_header(sheets[name][:HEAD_ROWS], settings)[1] >= 2] or filled
    if len(likely) > 1:
        raise UserError(f"{file.name} has several sheets that may hold the documents. Give --sheet one of {likely}.")
    return (likely or list(sheets))[0]


def _cells(sheet: Any) -> list[list[str]]:
    """A sheet as text, as it would be in a CSV file, except that cells merged down a column all have the value."""
    rows = [[_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if any(row) and left < len(row):
                row[left] = rows[top][left]
    return rows


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).replace("\r\n", "\n")
