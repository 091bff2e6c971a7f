import gzip

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import orc

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import file_set
from sddm_spark.settings import Settings
from sddm_spark.store import cloud
from tests.inputs.helpers import labels, read, saved, tuples

FIRST, SECOND = 'Year;Text\n2017;"a ""b""\nc"\n', "text,year,extra\nd,2018,e\n"


def rows_in(engine, source, **given):
    return sorted(tuples(inputs.open_source(engine, str(source), Settings(**given))))


def save_parquet(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)
    return path


def test_a_fault_that_the_executors_find_is_a_user_error(engine, tmp_path, monkeypatch):
    monkeypatch.setattr(file_set, "IN_MEMORY", 0)
    with pytest.raises(UserError, match=r"a\.csv, line 3"):
        rows_in(engine, saved(tmp_path / "a.csv", SECOND + "1,2,3,4\n"))


def test_json_values_of_mixed_types_share_a_column(engine, tmp_path):
    lines = '{"a.b": 1, "tags": "x", "counts": {"war": 2}}\n{"A.B": "two", "tags": ["y", "z"], "counts": null}'
    assert rows_in(engine, saved(tmp_path / "a.jsonl", lines)) == [
        ("1", ["x"], [("war", 2)]),
        ("two", ["y", "z"], None),
    ]


def test_parquet_is_read_from_partitions_globs_and_odd_names(engine, tmp_path):
    for year in (2017, 2018):
        save_parquet(tmp_path / f"news/year={year}/a.parquet", text=["a"])
    odd = save_parquet(tmp_path / "odd/deep/copy [1].parquet", text=["b"])
    saved(tmp_path / "odd/vocabulary.txt", "word")
    saved(tmp_path / "news/year=2017/desktop.ini", "[.ShellClassInfo]")
    assert rows_in(engine, tmp_path / "news") == [("a", 2017), ("a", 2018)]
    assert rows_in(engine, tmp_path / "news/*8/*.{parquet,pq}") == [("a", 2018)]
    assert rows_in(engine, odd.as_uri()) == rows_in(engine, tmp_path / "odd") == [("b",)]


def test_parquet_files_that_differ_in_a_type_or_a_column_make_one_table(engine, tmp_path):
    save_parquet(tmp_path / "a.parquet", year=[2017], text=["a"])
    save_parquet(tmp_path / "b.parquet", Text=["b"], year=[2018.0], note=["c"])
    assert rows_in(engine, tmp_path) == [(2017, "a", None), (2018, "b", "c")]


def test_the_nanosecond_times_that_pandas_writes_are_read(engine, tmp_path):
    time = pd.to_datetime(["1850-03-31 23:59:59.999999999"]).astype("datetime64[ns]")
    path = save_parquet(tmp_path / "a.parquet", time=time, zoned=time.tz_localize("Etc/GMT+5"), tokens=[["a"]])
    table = inputs.open_source(engine, str(path), Settings())
    assert [labels(table, time_col=name, text_col="tokens") for name in ("time", "zoned")] == [
        ["1850-03-31"],
        ["1850-04-01"],
    ]


@pytest.mark.parametrize("source", ["absent.csv", "absent/", "absent/*.csv", "file:///absent"])
def test_a_missing_path_is_refused_before_spark_starts(source, monkeypatch):
    monkeypatch.setattr("os.environ", {})  # with a cluster configured, the path might be on its disks
    with pytest.raises(UserError, match="There is no file or folder"):
        inputs.check_source(source, Settings())


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ([".hidden"], "There are no files"),
        (["a.csv", "a.json"], "holds csv and json files. Choose with --input-format"),
        (["a.pdf"], "Cannot read a.pdf. The input may be"),
        (["a.parquet"], "Cannot read a.parquet as Parquet"),
        (["a.csv"], "has no rows"),
        (["_delta_log/0.json"], "no Delta table"),
    ],
)
def test_a_folder_that_cannot_be_read_says_why(engine, tmp_path, names, message):
    for name in names:
        saved(tmp_path / name, "text,year\n")
    with pytest.raises(UserError, match=message):
        rows_in(engine, tmp_path)


def test_the_format_can_be_named(tmp_path):
    saved(tmp_path / "a.txt", SECOND)
    assert read(tmp_path, input_format="csv") == [{"text": "d", "year": "2018", "extra": "e"}]


@pytest.mark.parametrize("held", [2**20, 0], ids=["in memory", "read on each pass"])
def test_files_of_different_dialects_make_one_table(engine, tmp_path, monkeypatch, held):
    monkeypatch.setattr(file_set, "IN_MEMORY", held)
    saved(tmp_path / "team=x/a 1.csv", FIRST.encode("utf-16"))
    saved(tmp_path / "team=y/b.csv.gz", gzip.compress(SECOND.encode()))
    assert rows_in(engine, tmp_path) == [("x", "2017", 'a "b"\nc', None), ("y", "2018", "d", "e")]


def test_orc_is_read(engine, tmp_path):
    orc.write_table(pa.table({"year": [2017], "text": ["a"]}), tmp_path / "a.orc")
    assert rows_in(engine, tmp_path) == [(2017, "a")]


def test_only_the_live_rows_of_a_delta_table_are_read_and_without_spark(engine, tmp_path):
    from deltalake import write_deltalake

    for years in ([1990], [2017, 2018]):
        write_deltalake(
            tmp_path, pa.table({"year": years, "text": ["a"] * len(years)}), mode="overwrite", partition_by="year"
        )
    assert not inputs.needs_spark(str(tmp_path))
    assert rows_in(engine, tmp_path) == [(2017, "a"), (2018, "a")]


def test_files_in_a_cloud_are_read_without_spark(engine, tmp_path, s3):
    table = save_parquet(tmp_path / "a.parquet", text=["a"]).read_bytes()
    for year in (2017, 2018):
        cloud.put(f"s3://models/table/year={year}/a.parquet", table)
    cloud.put("s3://models/table/_SUCCESS", b"")
    cloud.put("s3://models/news/a b.csv.gz", gzip.compress(SECOND.encode()))
    assert not inputs.needs_spark("s3://models/table", Settings(engine="local"))
    assert inputs.needs_spark("s3://models/table", Settings(engine="spark"))
    assert rows_in(engine, "s3://models/table/") == [("a", 2017), ("a", 2018)]
    assert rows_in(engine, "s3://models/table/*[8-9]/*.{parquet,pq}") == [("a", 2018)]
    assert (
        rows_in(engine, "s3://models/news") == rows_in(engine, "s3a://models/news/a b.csv.gz") == [("d", "2018", "e")]
    )
    with pytest.raises(UserError, match="There are no files in s3://models/absent"):
        rows_in(engine, "s3://models/absent")


@pytest.mark.parametrize("source", ["catalog:news", "news.articles", "hdfs:///news"])
def test_catalogs_and_hadoops_file_systems_are_left_to_spark(source):
    assert inputs.needs_spark(source)
