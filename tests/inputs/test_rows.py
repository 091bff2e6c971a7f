import pytest
from pyspark.ml.linalg import Vectors

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from tests.inputs.helpers import resolved


def rows_of(table, **given):
    return [tuple(row) for row in inputs.documents(table, resolved(**{"period": "year"} | given)).collect()]


def test_columns_are_found_by_their_usual_names(spark):
    table = spark.sql("SELECT 1 AS `Doc ID`, DATE '2017-03-05' AS seen, 'a' AS ` Category `, 'b' AS FULL_TEXT")
    settings = inputs.resolve(table, Settings())
    chosen = settings.id_col, settings.time_col, settings.group_col, settings.text_col
    assert chosen == ("Doc ID", "seen", " Category ", "FULL_TEXT")
    assert inputs.resolve(table.drop(" Category "), Settings()).group_col == inputs.NO_COLUMN


def test_names_with_dots_backticks_and_spaces_are_safe_and_nested_fields_are_reached(spark):
    table = spark.sql("SELECT 'words' AS `a.b`, 'g' AS `it's ``x```, named_struct('Pub Year', 2017) AS meta, 7.0D AS n")
    given = {"text_col": "A.B", "group_col": "it's `x`", "time_col": "meta.pub_year", "id_col": "n"}
    assert rows_of(table, **given) == [("2017", "g", "7", "words", None)]


@pytest.mark.parametrize(
    ("columns", "given", "message"),
    [
        ("'a' AS prose, 2017 AS year", {}, "usual name for the text. Give --text-col .*: 'prose', 'year'"),
        ("'a' AS text, 2017 AS year", {"group_col": "team"}, "no column 'team'. Give --group-col .*: 'text', 'year'"),
        ("'a' AS text, 'b' AS Text, 2017 AS year", {}, "Several columns"),
        ("1 AS text, 2017 AS year", {}, "holds int, not text"),
        ("'a' AS text, true AS year", {}, "holds boolean, not dates"),
        ("'a' AS text, 2017 AS year, now() AS at", {"group_col": "at"}, "holds timestamp, not the names of groups"),
    ],
)
def test_a_missing_or_unfit_column_is_refused_with_those_that_exist(spark, columns, given, message):
    with pytest.raises(UserError, match=message):
        inputs.resolve(spark.sql(f"SELECT {columns}"), Settings(**given))


def test_every_lost_row_has_a_cause_and_every_cause_a_cure(spark):
    table = spark.sql(
        "VALUES ('2017-03', ' g ', 'é'), ('2017-03', 'g', NULL), ('2017-03', 'g', ' \xa0\n'), ('2017-03', 'g', 'NaN'),"
        "('2017-03', ' ', 'a'), (' ', 'g', 'a'), ('2017', 'g', 'a'), ('soon', NULL, NULL) AS rows(time, team, text)"
    )
    rows = rows_of(table, group_col="team", period="month")
    causes = ["null_text", "blank_text", "nan_text", "null_group", "null_time", "coarse_time", "bad_time"]
    assert rows[0] == ("2017-03", "g", None, "é", None)
    assert [row[-1] for row in rows[1:]] == causes
    assert set(inputs.ADVICE) == {*causes, "bad_counts"}


def test_a_row_comes_once_for_each_of_its_groups(spark):
    table = spark.sql(
        "VALUES (2017, array('a', '7.0', ' a', '7', NULL), 'x'), (2017, array('', 'NaN'), 'y') "
        "AS rows(time, tags, text)"
    )
    found = [row[1:] for row in rows_of(table, group_col="tags")]
    assert found == [("a", None, "x", None), ("7", None, "x", None), (None, None, "y", "null_group")]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("(array('a', NULL, 'b')), (array())", [["a", "b"], "blank_text"]),
        (
            "(map('a', 2.0D, 'b', 0)), (map('a', 0.5)), (map('a', double('NaN')))",
            [{"a": 2}, "bad_counts", "bad_counts"],
        ),
        ("(map(3L, 2)), (map(9999999999, 1)), (map(1, -1))", [{3: 2}, "bad_counts", "bad_counts"]),
        ("(array(0, 2, NULL, 1)), (array(0, 0)), (NULL)", [{1: 2, 3: 1}, "blank_text", "null_text"]),
        ("(named_struct('a', 2, 'b', int(NULL)))", [{"a": 2}]),
        ("(binary('é'))", ["é"]),
    ],
)
def test_tokens_and_counts_are_brought_to_plain_types(spark, values, expected):
    table = spark.sql(f"SELECT 2017 AS time, text FROM VALUES {values} AS rows(text)")
    assert [drop or content for *_, content, drop in rows_of(table)] == expected


def test_spark_ml_vectors_are_counts_by_position(spark):
    table = spark.createDataFrame([(2017, Vectors.sparse(9, {4: 2})), (2017, Vectors.dense(1, 0, 3))], ["time", "text"])
    assert [row[3] for row in rows_of(table)] == [{4: 2}, {0: 1, 2: 3}]
