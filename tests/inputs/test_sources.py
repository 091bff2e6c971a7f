import gzip
from datetime import datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.inputs import executors, sources
from sddm_spark.settings import Settings
from tests.inputs.helpers import read, resolved, saved

FIRST, SECOND = 'Year;Text\n2017;"a ""b""\nc"\n', "text,year,extra\nd,2018,e\n"


def rows_in(spark, source, **given):
    return sorted(tuple(row) for row in inputs.open_source(spark, str(source), Settings(**given)).collect())


def save_parquet(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)
    return path


@pytest.fixture
def uri(spark, tmp_path):
    """`tmp_path` on a file system that only Spark can read."""
    mount = f"fs.viewfs.mounttable.{tmp_path.name.replace('_', '-')}.link./data"
    spark.conf.set(mount, tmp_path.as_uri())
    yield f"viewfs://{tmp_path.name.replace('_', '-')}/data"
    spark.conf.unset(mount)


@pytest.mark.parametrize("small", [2**20, 0], ids=["small", "large"])
@pytest.mark.parametrize("remote", [False, True], ids=["local", "uri"])
def test_files_of_different_dialects_make_one_table_wherever_they_are(spark, tmp_path, uri, monkeypatch, small, remote):
    monkeypatch.setattr(executors, "SMALL", small)
    saved(tmp_path / "news/team=x/a 1.csv", FIRST.encode("utf-16"))
    saved(tmp_path / "news/team=y/b.csv.gz", gzip.compress(SECOND.encode()))
    saved(tmp_path / "news/team=y/._b.csv", b"\0\5")
    found = rows_in(spark, f"{uri if remote else tmp_path}/news")
    assert found == [("x", "2017", 'a "b"\nc', None), ("y", "2018", "d", "e")]


def test_a_fault_that_the_executors_find_is_a_user_error(spark, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "SMALL", 0)
    with pytest.raises(UserError, match=r"a\.csv, line 3"):
        rows_in(spark, saved(tmp_path / "a.csv", SECOND + "1,2,3,4\n"))


def test_a_very_large_file_at_a_uri_goes_to_sparks_own_reader(spark, tmp_path, uri, monkeypatch):
    monkeypatch.setattr(sources, "LARGEST_HANDED_OVER", 0)
    for name, content in {"a.csv": FIRST, "b.csv": "Title\n" + FIRST, "c.jsonl": '{"text": "a", "year": 1}'}.items():
        saved(tmp_path / name, content)
    assert rows_in(spark, f"{uri}/a.csv") == [("2017", 'a "b"\nc')]
    assert rows_in(spark, f"{uri}/*.jsonl") == [("a", 1)]
    with pytest.raises(UserError, match="nothing above the header"):
        rows_in(spark, f"{uri}/b.csv")


def test_json_values_of_mixed_types_share_a_column(spark, tmp_path):
    lines = '{"a.b": 1, "tags": "x", "counts": {"war": 2}}\n{"A.B": "two", "tags": ["y", "z"], "counts": null}'
    assert rows_in(spark, saved(tmp_path / "a.jsonl", lines)) == [("1", ["x"], {"war": 2}), ("two", ["y", "z"], None)]


def test_parquet_is_read_from_partitions_globs_and_odd_names(spark, tmp_path, uri):
    for year in (2017, 2018):
        save_parquet(tmp_path / f"news/year={year}/a.parquet", text=["a"])
    odd = save_parquet(tmp_path / "odd/deep/copy [1].parquet", text=["b"])
    saved(tmp_path / "odd/vocabulary.txt", "word")
    saved(tmp_path / "news/year=2017/desktop.ini", "[.ShellClassInfo]")
    assert rows_in(spark, tmp_path / "news") == rows_in(spark, f"{uri}/news") == [("a", 2017), ("a", 2018)]
    assert rows_in(spark, tmp_path / "news/*8/*.{parquet,pq}") == [("a", 2018)]
    assert rows_in(spark, odd.as_uri()) == rows_in(spark, tmp_path / "odd") == [("b",)]


def test_parquet_files_that_differ_in_a_type_or_a_column_make_one_table(spark, tmp_path):
    save_parquet(tmp_path / "a.parquet", year=[2017], text=["a"])
    save_parquet(tmp_path / "b.parquet", Text=["b"], year=[2018.0], note=["c"])
    assert rows_in(spark, tmp_path) == [(2017, "a", None), (2018, "b", "c")]


def test_the_nanosecond_times_that_pandas_writes_are_read(spark, tmp_path):
    time = pd.to_datetime(["1850-03-31 23:59:59.999999999"]).astype("datetime64[ns]")
    path = save_parquet(tmp_path / "a.parquet", time=time, zoned=time.tz_localize("Etc/GMT+5"), tokens=[["a"]])
    table = inputs.open_source(spark, str(path), Settings())
    labels = [inputs.period_column(table, resolved(time_col=column)) for column in ("time", "zoned")]
    assert tuple(table.select("time", *labels).first()) == (
        datetime(1850, 3, 31, 23, 59, 59, 999999),
        "1850-03-31",
        "1850-04-01",
    )
    assert spark.conf.get("spark.sql.legacy.parquet.nanosAsLong") == "false"


def test_a_catalog_table_is_read_by_name(spark):
    spark.sql("SELECT 'a' AS text").createOrReplaceTempView("cuttings")
    assert rows_in(spark, "cuttings") == rows_in(spark, "catalog:cuttings") == [("a",)]
    spark.catalog.dropTempView("cuttings")


@pytest.mark.parametrize("source", ["absent.csv", "absent/", "absent/*.csv", "file:///absent"])
def test_a_missing_path_is_refused_before_spark_starts(source, monkeypatch):
    monkeypatch.setattr("os.environ", {})  # with a cluster configured, the path might be on its disks
    with pytest.raises(UserError, match="There is no file or folder"):
        inputs.check_source(source, Settings())


def test_what_only_spark_can_miss_is_refused_as_briefly(spark, uri):
    for source in ("absent", "some.absent.table", f"{uri}/absent"):
        with pytest.raises(UserError, match=r"There is no file.*Check the path"):
            rows_in(spark, source)
    with pytest.raises(UserError, match=r'Spark cannot open odd:/a: [^\n]*No FileSystem for scheme "odd"'):
        rows_in(spark, "odd:/a")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ([".hidden"], "There are no files"),
        (["a.csv", "a.json"], "holds csv and json files. Choose with --input-format"),
        (["a.pdf"], "Cannot read a.pdf. The input may be"),
        (["a.parquet"], "Cannot read a.parquet as Parquet"),
        (["a.csv"], "has no rows"),
        (["_delta_log/0.json"], "session has no Delta"),
    ],
)
def test_a_folder_that_cannot_be_read_says_why(spark, tmp_path, names, message):
    for name in names:
        saved(tmp_path / name, "text,year\n")
    with pytest.raises(UserError, match=message):
        rows_in(spark, tmp_path)


def test_the_format_can_be_named(tmp_path):
    saved(tmp_path / "a.txt", SECOND)
    assert read(tmp_path, input_format="csv") == [{"text": "d", "year": "2018", "extra": "e"}]
