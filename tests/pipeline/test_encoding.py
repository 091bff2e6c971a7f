import pytest

from sddm_spark.errors import UserError
from sddm_spark.pipeline import encoding
from sddm_spark.pipeline.encoding import ADVICE, encode
from sddm_spark.settings import Settings

WORDS = ["rain", "sun", "wind"]


def frame(spark, rows, kind="string"):
    """Documents of one period from rows of (group, id, content, drop)."""
    schema = f"period string, group string, id string, content {kind}, drop string"
    return spark.createDataFrame([("2020", *row) for row in rows], schema)


def encoded(documents, **settings):
    return encode(documents, WORDS, Settings(**settings), supplied=True).collect()


def test_every_row_is_encoded_or_has_a_cause(spark, monkeypatch):
    monkeypatch.setattr(encoding, "MAX_TEXT_BYTES", 100)
    rows = [
        ("g", "kept", "Sun, rain, sun", None),
        ("g", "short", "rain", None),
        ("g", "long", "rain " * 21, None),
        (None, "earlier", "rain sun wind", "no_group"),
        ("g", "null", None, "no_text"),
    ]
    found = {row.id: row for row in encoded(frame(spark, rows))}
    assert [found[name].drop for _, name, _, _ in rows] == [None, "too_short", "too_long", "no_group", "no_text"]
    assert [name for name, row in found.items() if row.words is not None] == ["kept"]
    assert bytes(found["kept"].words) == bytes([1, 0, 0, 0, 2, 16, 0, 0])
    assert found["kept"].excerpt == "Sun, rain, sun"
    assert {"too_short", "too_long"} < set(ADVICE)


def test_passages_get_ids_and_keys_that_ignore_row_order_and_split(spark):
    rows = [("g", "a", "rain " * 20, None), ("h", "a", "rain " * 20, None), ("g", "b", None, "no_text")]
    first = encoded(frame(spark, rows).coalesce(1), passage_words=10)
    assert [row.id for row in first] == ["a#1", "a#2", "a#1", "a#2", "b"]
    assert len({row.key for row in first}) == 5
    again = encoded(frame(spark, rows[::-1]).repartition(3), passage_words=10)
    assert {row.key: row for row in again} == {row.key: row for row in first}


def test_hashes_are_the_same_in_every_version_of_spark(spark):
    (row,) = encoded(frame(spark, [("g", None, "rain sun wind", None)]))
    assert (row.id, row.key) == ("4c519ca1e72fc9fd", -1045876054865934906)


@pytest.mark.parametrize(
    ("kind", "contents"),
    [
        ("array<string>", [["sun", "rain", "sun"]] * 2),
        ("map<string,bigint>", [{"rain": 1, "sun": 2}, {"sun": 2, "rain": 1}]),
        ("map<int,bigint>", [{0: 1, 1: 2}, {1: 2, 0: 1}]),
    ],
)
def test_equal_tokens_or_counts_give_equal_rows(spark, kind, contents):
    one, other = encoded(frame(spark, [("g", None, content, None) for content in contents], kind))
    assert one == other
    assert bytes(one.words) == bytes([1, 0, 0, 0, 2, 16, 0, 0])


def test_word_ids_need_a_supplied_vocabulary(spark):
    with pytest.raises(UserError, match="--vocabulary"):
        encode(frame(spark, [], "map<int,bigint>"), WORDS, Settings(), supplied=False)
