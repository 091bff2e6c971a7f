import csv
import json
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.report.formats import as_csv, as_json, as_table


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1"])
def test_csv_text_never_starts_a_formula_but_numbers_stay_numbers(text):
    _, row = csv.reader(as_csv([{"a": text, "b": [text], "c": -1.5}], "abc").split("\n"))
    assert [row[0][0], row[1][0], row[2]] == ["'", "'", "-1.5"]


@given(st.text())
def test_no_format_lets_a_control_character_through_and_json_loses_nothing(text):
    for shown in as_csv([{"a": text}], "a"), as_table({"a": [text]}, ()), as_json([{"a": text}]):
        assert "Cc" not in map(unicodedata.category, shown.replace("\n", "", 1))
    assert json.loads(as_json([{"a": text}])) == [{"a": text}]


def test_a_table_is_aligned_and_cut_by_width_on_the_screen():
    columns = {"word": ["疫苗", "e\u0301"], "n": ["1", "22"], "more": ["long text", ""]}
    assert as_table(columns, {"n"}, width=15).split("\n") == ["word   n  more", "疫苗   1  long…", "e\u0301     22"]
