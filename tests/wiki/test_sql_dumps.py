import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.wiki.files import faults_explained
from sddm_spark.wiki.sql_dumps import SqlDump, declaration, find_sql_dumps, read_sql_dump
from tests.wiki.dumps import sql_dump, write

COLUMNS = ["id", "sort_key", "title"]
_AWKWARD = [*"'\"\\(),; aé語😀\u2028", "NULL", "),(", "_binary ", "INSERT INTO `t` VALUES ("]
_TITLES = st.none() | st.lists(st.sampled_from(_AWKWARD), max_size=6).map("".join)
_KEYS = st.lists(st.sampled_from([b"'", b"\\", b"\xe2", b"\xf0\x9f", b"\xff", b"\0", b"\n", b"\r", b"),("]), max_size=6)
_ROWS = st.lists(st.tuples(st.integers(-5, 2**63), _KEYS.map(b"".join), _TITLES), min_size=80, max_size=80)


def read(spark, path, sql):
    with faults_explained():
        rows = read_sql_dump(spark, SqlDump(write(path, sql), "t", COLUMNS), ["id", "title"]).collect()
    return sorted(map(tuple, rows), key=repr)


@settings(max_examples=6)
@given(rows=_ROWS)
def test_any_rows_are_read_back_on_one_line_or_many(spark, tmp_path_factory, rows):
    sql = b"".join(sql_dump("t", COLUMNS, rows, separator) for separator in (b",", b",\n", b",\r\n  "))
    expected = [(str(id), title) for id, _, title in rows] * 3
    assert read(spark, tmp_path_factory.mktemp("sql") / "t.sql.gz", sql) == sorted(expected, key=repr)


def test_a_line_of_a_megabyte_is_read(spark, tmp_path):
    rows = [(id, b"\n" * 20, "A") for id in range(20_000)] + [(-1, b"'a" * 50_000, "B")]
    assert len(read(spark, tmp_path / "t.sql", sql_dump("t", COLUMNS, rows))) == len(rows)


@given(st.lists(st.from_regex(r"[a-z_]{1,9}", fullmatch=True), min_size=2, max_size=9))
def test_columns_come_from_the_declaration_and_not_its_keys(columns):
    assert declaration(sql_dump("page", columns, []).decode()) == ("page", columns)


@pytest.mark.parametrize("rows", ["(1,'k','A'),(2,'k','Unfini", "(1,'k','A'),(2,'k');"])
def test_a_damaged_row_is_refused(spark, tmp_path, rows):
    with pytest.raises(UserError, match=r"^t\.sql has a damaged or unfinished row"):
        read(spark, tmp_path / "t.sql", f"INSERT INTO `t` VALUES {rows}")


def test_two_dumps_of_one_table_are_refused(spark, tmp_path):
    for name in ("2017.sql", "2018.sql"):
        write(tmp_path / name, sql_dump("page", COLUMNS, []))
    with pytest.raises(UserError, match=r"2017\.sql and 2018\.sql both hold"):
        find_sql_dumps(spark, str(tmp_path), ("page",))
