import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.inputs.formats import json_records
from sddm_spark.inputs.records.values import arrow_column, common_type, type_of
from tests.inputs.helpers import read, saved

RECORDS = [{"year": 2017, "group": ["a", "b"], "text": "café ]"}, {"year": 2018, "group": [], "text": "two\nlines"}]
LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)
AS_SAVED = {
    "lines": LINES,
    "blank lines and CRLF": LINES.replace("\n", "\r\n\r\n"),
    "array": json.dumps(RECORDS),
    "indented UTF-16": json.dumps(RECORDS, indent=2, ensure_ascii=False).encode("utf-16"),
    "objects in a row": "".join(json.dumps(record, indent=2) for record in RECORDS),
    "wrapped": json.dumps({"description": "Cuttings", "data": RECORDS}),
    "pages": "\n".join(json.dumps({"page": 1, "data": [record]}) for record in RECORDS),
    "by column": json.dumps({name: dict(enumerate(record[name] for record in RECORDS)) for name in RECORDS[0]}),
}
scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=30)
values = st.recursive(scalars, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=5)


@pytest.mark.parametrize("way", AS_SAVED)
@pytest.mark.parametrize("name", ["news.json", "news"])
def test_json_in_any_usual_layout_gives_the_same_records(tmp_path, name, way):
    assert read(saved(tmp_path / name, AS_SAVED[way])) == RECORDS


def test_a_document_that_lacks_its_text_is_not_replaced_by_its_replies(tmp_path):
    post = {"year": 2016, "replies": RECORDS}
    assert read(saved(tmp_path / "a.jsonl", json.dumps(post) + LINES)) == [post, *RECORDS]


def test_nested_objects_become_columns_but_word_counts_stay_whole(tmp_path):
    path = saved(tmp_path / "a.jsonl", '{"meta": {"year": 2017}, "counts": {"war": 2}}')
    assert read(path) == [{"meta.year": 2017, "counts": {"war": 2}}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINES + '{"text": "cut\n' + LINES, "line 3"),
        (LINES + '{"text": ', "line 3"),
        ("[" + LINES, "never closed"),
        ('["one", "two"]', "'one' is not an object"),
        (json.dumps({"text": "a", "bag": dict.fromkeys(range(3000), 1)}), "--text-col"),
    ],
    ids=["cut line", "cut file", "open array", "no objects", "counts elsewhere"],
)
def test_broken_json_is_refused_with_the_place(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(saved(tmp_path / "a.json", content))


@given(st.lists(st.dictionaries(st.text(), values, max_size=3), max_size=4), st.integers(1, 9), st.booleans())
def test_objects_are_the_same_wherever_the_text_is_cut(records, size, as_array):
    text = json.dumps(records, indent=1) if as_array else "\n".join(map(json.dumps, records))
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    assert list(json_records.objects_in(pieces, "a", at_once=size)) == records


@given(st.text('{}[]",:1an \n\\', max_size=20))
def test_any_text_gives_objects_or_a_user_error(text):
    found = []
    with suppress(UserError):
        found += json_records.objects_in(iter([text]), "a")
    assert all(isinstance(record, dict) for record in found)


@given(st.lists(scalars | st.lists(values) | st.dictionaries(st.text(), st.integers(0, 9)), max_size=4))
def test_any_mixture_of_values_fits_its_common_type(column):
    kind = "void"
    for value in column:
        kind = common_type(kind, type_of(value))
    assert len(arrow_column(column, kind.replace("void", "string"))) == len(column)


def test_half_an_emoji_and_nan_do_not_spoil_a_text_column():
    assert arrow_column(["cut \ud83d", float("nan"), 7], "string").to_pylist() == ["cut ?", None, "7"]
