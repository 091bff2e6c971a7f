import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.formats.delimited import DIALECTS
from sddm_spark.inputs.records.table import inspect
from sddm_spark.settings import Settings
from tests.inputs.helpers import read, saved


def records_in(text):
    file = File("a.csv", "a.csv", len(text), data=text.encode())
    return list(DIALECTS[inspect(DIALECTS, Settings(), file).dialect](file, Settings(), {}))


def unquoted(rows, delimiter):
    return "".join(delimiter.join(row) + "\n" for row in [rows[0], *map(dict.values, rows)])


@pytest.mark.parametrize("delimiter", "\t,;|")
@pytest.mark.parametrize(("opens", "closes"), [(0, 1), (3, 250), (290, 299)])
def test_two_stray_quotes_take_in_no_rows(tmp_path, delimiter, opens, closes):
    rows, notes = [{"text": f"words {'and more ' * (row % 3)}", "year": str(2000 + row % 9)} for row in range(300)], {}
    rows[opens]["text"], rows[closes]["text"] = '"Never closed', 'Disks of 5"'
    assert read(saved(tmp_path / "a.csv", unquoted(rows, delimiter)), notes) == rows
    assert f"line {opens + 2}" in notes["quotes"]


@given(st.lists(st.lists(st.text('ab "', min_size=1, max_size=4), min_size=2, max_size=2), min_size=1, max_size=9))
def test_a_tab_file_that_quotes_nothing_keeps_every_row_and_its_year(cells):
    rows = [{"title": title, "text": text, "year": str(2000 + row)} for row, (title, text) in enumerate(cells)]
    assert [record["year"] for record in records_in(unquoted(rows, "\t"))] == [row["year"] for row in rows]


@pytest.mark.parametrize(
    "text", ["Dear all,\nwell, then\nYours, A", "Prices\nrose\t5\n", "In 2017, 5 came.\nIn 2018, 6."]
)
@pytest.mark.parametrize("delimiter", "\t,")
def test_prose_with_line_breaks_stays_one_field(text, delimiter):
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter).writerows([["year", "text"], ["2017", text]])
    assert records_in(written.getvalue()) == [{"year": "2017", "text": text}]


def test_the_user_can_say_what_quotes_mean(tmp_path):
    path = saved(tmp_path / "a.csv", 'year,text\n2017,"a\n2018,b"\n2019,"c"\n')
    assert [record["text"] for record in read(path)] == ['"a', 'b"', "c"]
    assert [record["text"] for record in read(path, quotes=True)] == ["a\n2018,b", "c"]
    assert [record["text"] for record in read(path, quotes=False)] == ['"a', 'b"', '"c"']
    with pytest.raises(UserError, match="line 2, opens a quoted field"):
        read(saved(path, 'year\ttext\n2017\t"a\n'), quotes=True)
