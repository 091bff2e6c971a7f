import pickle
from datetime import date, datetime

import pandas as pd
import pyarrow as pa
import pytest

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.inputs import content
from sddm_spark.settings import Settings
from tests.inputs.helpers import resolved, table_of, tuples

NAN = float("nan")
ML_VECTORS = [
    {"type": 0, "size": 5, "indices": [4], "values": [2.0]},
    None,
    {"type": 1, "size": None, "indices": None, "values": [1.0, 0.0, 3.0]},
]


def rows_of(table, **given):
    return tuples(inputs.documents(table, resolved(**{"period": "year"} | given)))


def test_names_with_dots_backticks_and_spaces_are_safe_and_nested_fields_are_reached():
    table = table_of(**{"a.b": ["words"], "it's `x`": ["g"], "meta": [{"Pub Year": 2017}], "n": [7.0]})
    given = {"text_col": "A.B", "group_col": "it's `x`", "time_col": "meta.pub_year", "id_col": "n"}
    assert rows_of(table, **given) == [("2017", "g", "7", "words", None)]


@pytest.mark.parametrize(
    ("columns", "given", "message"),
    [
        ({"prose": "a", "year": 2017}, {}, "usual name for the text. Give --text-col .*: 'prose', 'year'"),
        ({"text": "a", "year": 2017}, {"group_col": "team"}, "no column 'team'. Give --group-col .*: 'text', 'year'"),
        ({"text": "a", "Text": "b", "year": 2017}, {}, "Several columns"),
        ({"text": 1, "year": 2017}, {}, "holds int64, not text"),
        ({"text": "a", "year": True}, {}, "holds boolean, not dates"),
        ({"text": "a", "year": 2017, "at": datetime.now()}, {"group_col": "at"}, "holds timestamp, not the names"),
        ({"text": "a", "year": 2017, "n": [1]}, {"text_col": ["text", "n"]}, "'n' holds counts, which cannot be"),
        ({"text": "a", "year": 2017, "n": 1}, {"embedding_col": "n"}, "not vectors. Give --embedding-col"),
    ],
)
def test_a_missing_or_unfit_column_is_refused_with_those_that_exist(columns, given, message):
    with pytest.raises(UserError, match=message):
        inputs.resolve(table_of(**{name: [value] for name, value in columns.items()}), Settings(**given))


def test_every_lost_row_has_a_cause_and_every_cause_a_cure(monkeypatch):
    monkeypatch.setattr(content, "MAX_TEXT_BYTES", 5)
    table = table_of(
        time=["2017-03"] * 6 + [" ", "2017", "soon"],
        team=[" g ", "g", "g", "g", "g", " ", "g", "g", None],
        text=["é", None, " \xa0\n", "NaN", "longer", "a", "a", "a", None],
    )
    rows = rows_of(table, group_col="team", period="month")
    causes = ["null_text", "blank_text", "nan_text", "too_long", "null_group", "null_time", "coarse_time", "bad_time"]
    assert rows[0] == ("2017-03", "g", None, "é", None)
    assert [row[-1] for row in rows[1:]] == causes
    assert set(inputs.ADVICE) == {*causes, "bad_counts"}


@pytest.mark.parametrize("ids", [[7, 8, None], [" 7", "8", ""]])
def test_documents_are_picked_by_their_ids_and_those_without_one_come_too(ids):
    table = table_of(id=ids, time=["2017-01-01"] * 3, text=["a", "b", "c"])
    found = inputs.documents(table, resolved(id_col="id"), ids=["7", "9"])
    assert tuples(found.select(["id", "content"])) == [("7", "a"), (None, "c")]


def test_rows_are_picked_from_views_of_strings():
    texts = pa.array(list("abcd"), pa.string_view())
    table = table_of(id=texts, time=["2017-01-01", "2018-01-01", "2017-01-01", "2017-01-01"], text=texts)
    for wanted, expected in (({"last": "2017-06-01"}, "acd"), ({"ids": ["b", "d"]}, "bd"), ({"ids": []}, "")):
        found = inputs.documents(table, resolved(id_col="id"), **wanted)
        assert found.collect()["content"].to_pylist() == list(expected)


def test_a_row_comes_once_for_each_of_its_groups():
    table = table_of(time=[2017] * 3, tags=[["", "NaN"], ["a", "7.0", " a", "7", None], None], text=["x", "y", "z"])
    assert [(group, text, drop) for _, group, _, text, drop in rows_of(table, group_col="tags")] == [
        (None, "x", "null_group"),
        ("a", "y", None),
        ("7", "y", None),
        (None, "z", "null_group"),
    ]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (
            pa.array([["a", None, "b"], [], None], pa.large_list(pa.large_string())),
            [["a", "b"], "blank_text", "null_text"],
        ),
        (
            pa.array([[("a", 2), ("b", 0)], [("a", 0.5)], [("a", NAN)], None], pa.map_(pa.string(), pa.float64())),
            [[("a", 2)], "bad_counts", "bad_counts", "null_text"],
        ),
        (
            pa.array([[(3, 2)], [(9999999999, 1)], [(1, -1)]], pa.map_(pa.int64(), pa.int32())),
            [[(3, 2)], "bad_counts", "bad_counts"],
        ),
        (pa.array([[0, 2, None, 1], [0, 0], None]), [[(1, 2), (3, 1)], "blank_text", "null_text"]),
        (pa.array([{"a": 2, "b": None}, {"a": 0, "b": 1}, None]), [[("a", 2)], [("b", 1)], "null_text"]),
        (pa.array(ML_VECTORS), [[(4, 2)], "null_text", [(0, 1), (2, 3)]]),
        (pa.array(["é".encode()]), ["é"]),
        (pa.array(["a", None, "a"]).dictionary_encode(), ["a", "null_text", "a"]),
    ],
)
def test_tokens_and_counts_are_brought_to_plain_types(values, expected):
    table = table_of(time=[2017] * len(values), text=pa.concat_arrays([values, values])[len(values) :])
    assert [drop or found for *_, found, drop in rows_of(table)] == expected


def test_a_frames_categories_and_nullable_numbers_are_read():
    frame = pd.DataFrame({"time": pd.Categorical([2017]), "team": pd.Categorical(["a"]), "n": pd.array([7], "Int64")})
    table = table_of(**dict(zip(frame, pa.Table.from_pandas(frame).columns, strict=True)), text=["x"])
    assert rows_of(table, group_col="team", id_col="n") == [("2017", "a", "7", "x", None)]


def test_text_that_is_not_utf8_spoils_nothing():
    broken = pa.array([b"caf\xe9"]).view(pa.string())
    found = inputs.documents(table_of(time=broken, text=broken), resolved(group_col="text", id_col="text")).collect()
    assert (found["group"][0].as_py(), found["drop"][0].as_py()) == ("caf\ufffd", "bad_time")


def test_several_columns_are_joined_less_the_parts_that_are_missing():
    table = table_of(
        time=[2017] * 4,
        title=["A", None, "C", None],
        abstract=["a", "b", "[No abstract available]", None],
        tags=[["x", "y"], None, [], None],
    )
    found = [drop or text for *_, text, drop in rows_of(table, text_col=["title", "title", "abstract", "tags"])]
    assert found == ["A\n\nA\n\na\n\nx y", "b", "C\n\nC", "null_text"]
    assert rows_of(table, text_col=["tags", "tags"])[0][3] == ["x", "y", "x", "y"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (pa.array([[1, 2], None], pa.list_(pa.int8(), 2)), [[1, 2], None]),
        (pa.array(ML_VECTORS), [[0, 0, 0, 0, 2], None, [1, 0, 3]]),
        (
            pa.array(["[0.5, -1e1]", "[ 1.  2.\n 3.]", "[1, ..., 2]", "", None]),
            [[0.5, -10], [1, 2, 3], None, None, None],
        ),
    ],
)
def test_vectors_come_as_lists_of_floats(values, expected):
    table = table_of(time=[2017] * len(values), text=["a"] * len(values), vector=values)
    assert [row[-1] for row in rows_of(table, embedding_col="vector")] == expected


def test_a_batch_is_read_row_for_row_from_its_schema_alone():
    batch = pa.RecordBatch.from_pydict({"time": [date(2017, 3, 5), None], "text": [None, "a"], "other": [1, 2]})
    reader = pickle.loads(pickle.dumps(inputs.BatchReader(batch.schema, resolved())))
    assert reader.columns == ["text", "time"]
    assert reader.read(batch).to_pydict() == {
        "period": ["2017-03-05", None],
        "content": [None, "a"],
        "drop": ["null_text", None],
    }
    assert inputs.BatchReader(batch.schema, resolved(time_col=None)).read(batch)["period"].null_count == 2
