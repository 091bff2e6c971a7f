import sys
from datetime import date

import openpyxl
import pytest

from sddm_spark.errors import UserError
from tests.inputs.helpers import read, saved

ROWS = [["Id", "Date", "Group", "Text"], [1, date(2017, 3, 5), "Sport", "one"], [2, 1850, None, "two"]]


def workbook(path, merged=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if merged:
        sheet.merge_cells(merged)
    book.save(path)
    return path


def test_the_sheet_of_documents_is_found_and_read_under_its_title(tmp_path):
    path = workbook(tmp_path / "a.xlsx", "C4:C5", About=[["Made in", 2017]], News=[["Cuttings"], [], *ROWS])
    assert read(path) == [
        {"Id": "1", "Date": "2017-03-05", "Group": "Sport", "Text": "one"},
        {"Id": "2", "Date": "1850", "Group": "Sport", "Text": "two"},
    ]


def test_of_two_sheets_of_documents_the_user_chooses(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Old=ROWS, New=ROWS[:2])
    with pytest.raises(UserError, match=r"--sheet one of \['Old', 'New'\]"):
        read(path)
    with pytest.raises(UserError, match="no sheet 'Newer'"):
        read(path, sheet="Newer")
    assert len(read(path, sheet="new")) == 1


def test_a_broken_workbook_is_refused(tmp_path):
    with pytest.raises(UserError, match="as a workbook"):
        read(saved(tmp_path / "a.xlsx", b"PK\x03\x04 and no more"))


def test_a_missing_library_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(UserError, match='"excel" extra'):
        read(workbook(tmp_path / "a.xlsx", News=ROWS))
