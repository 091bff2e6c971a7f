import gzip
from datetime import date

import pandas as pd
import pyarrow as pa
import pytest

from sddm_spark import inputs
from sddm_spark.engines.local import LocalEngine
from sddm_spark.errors import UserError
from sddm_spark.inputs import sources
from sddm_spark.inputs.files import file_set
from sddm_spark.inputs.formats import columnar
from sddm_spark.settings import Settings
from tests.inputs.helpers import resolved, saved, tuples
from tests.inputs.test_sources import FIRST, SECOND, rows_in, save_parquet

SparkEngine = pytest.importorskip("sddm_spark.engines.spark").SparkEngine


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
    monkeypatch.setattr(file_set, "SMALL", small)
    saved(tmp_path / "news/team=x/a 1.csv", FIRST.encode("utf-16"))
    saved(tmp_path / "news/team=y/b.csv.gz", gzip.compress(SECOND.encode()))
    saved(tmp_path / "news/team=y/._b.csv", b"\0\5")
    found = rows_in(SparkEngine(spark), f"{uri if remote else tmp_path}/news")
    assert found == [("x", "2017", 'a "b"\nc', None), ("y", "2018", "d", "e")]


def test_a_very_large_file_at_a_uri_goes_to_sparks_own_reader(spark, tmp_path, uri, monkeypatch):
    monkeypatch.setattr(sources, "LARGEST_HANDED_OVER", 0)
    for name, content in {"a.csv": FIRST, "b.csv": "Title\n" + FIRST, "c.jsonl": '{"text": "a", "year": 1}'}.items():
        saved(tmp_path / name, content)
    assert rows_in(SparkEngine(spark), f"{uri}/a.csv") == [("2017", 'a "b"\nc')]
    assert rows_in(SparkEngine(spark), f"{uri}/*.jsonl") == [("a", 1)]
    with pytest.raises(UserError, match="nothing above the header"):
        rows_in(SparkEngine(spark), f"{uri}/b.csv")


def test_a_catalog_table_is_read_by_name(spark):
    spark.sql("SELECT 'a' AS text").createOrReplaceTempView("cuttings")
    assert rows_in(SparkEngine(spark), "cuttings") == rows_in(SparkEngine(spark), "catalog:cuttings") == [("a",)]
    spark.catalog.dropTempView("cuttings")


def test_what_only_spark_can_miss_is_refused_as_briefly(spark, uri):
    for source in ("absent", "some.absent.table", f"{uri}/absent"):
        with pytest.raises(UserError, match=r"There is no file.*Check the path"):
            rows_in(SparkEngine(spark), source)
    with pytest.raises(UserError, match=r'Spark cannot open odd:/a: [^\n]*No FileSystem for scheme "odd"'):
        rows_in(SparkEngine(spark), "odd:/a")


def test_parquet_gives_the_same_documents_on_both_engines(spark, engine, tmp_path, uri):
    time = pd.to_datetime(["1850-03-31 23:59:59.999999999"]).astype("datetime64[ns]")
    save_parquet(tmp_path / "news/team=01/a.parquet", time=time.tz_localize("Etc/GMT+5"), text=[["a"]], id=[7])
    save_parquet(tmp_path / "news/team=2/a.parquet", time=time.tz_localize("UTC"), Text=[["b"]], id=[8.5])
    settings = resolved(group_col="team", id_col="id")
    for one in (SparkEngine(spark), engine):
        table = inputs.open_source(one, str(tmp_path / "news"), Settings())
        assert sorted(tuples(inputs.documents(table, settings))) == [
            ("1850-03-31", "2", "8.5", ["b"], None),
            ("1850-04-01", "1", "7", ["a"], None),
        ]
    assert spark.conf.get("spark.sql.legacy.parquet.nanosAsLong") == "false"


def test_what_spark_wrote_is_read_alike_by_both_engines(spark, engine, tmp_path):
    from pyspark.ml.linalg import Vectors

    frame = spark.createDataFrame([(Vectors.sparse(9, {4: 2}),), (Vectors.dense(1, 0, 3),)], ["text"])
    frame.selectExpr("text", "TIMESTAMP '2017-03-31 22:30:00Z' AS time").write.parquet(str(tmp_path / "a"))
    for one in (SparkEngine(spark), engine):
        table = inputs.open_source(one, str(tmp_path / "a"), Settings())
        found = tuples(inputs.documents(table, resolved(time_zone="Europe/Paris")).select(["period", "content"]))
        assert sorted(found) == [("2017-04-01", [(0, 1), (2, 3)]), ("2017-04-01", [(4, 2)])]


def test_ids_are_spelled_as_spark_casts_them_which_older_fingerprints_depend_on(spark):
    values = ["7.5D", "1e-4D", "12345678.5D", "1e30D", "0.1F", "7.50BD", "true", "DATE '0900-03-05'", "double('inf')"]
    values += ["TIMESTAMP_NTZ '2017-03-05 10:20:30.120'", "array(1, NULL)", "named_struct('a', 1.0D, 'b', 'x')"]
    frame = spark.range(1).selectExpr(
        "2017 AS time", "'a' AS text", *(f"{sql} AS v{at}" for at, sql in enumerate(values))
    )
    table = LocalEngine().from_arrow(SparkEngine(spark).from_frame(frame).collect())
    names = frame.columns[2:]
    found = [inputs.documents(table, resolved(id_col=name)).collect()["id"][0].as_py() for name in names]
    assert found == list(frame.selectExpr(*(f"cast({name} AS string)" for name in names)).first())


@pytest.mark.parametrize("column", ["time", "year", "iso", "instant", "epoch", "month"])
def test_bounds_reach_the_source_and_undated_rows_still_come(spark, tmp_path, column, capsys, monkeypatch):
    days = [date(2019, 12, 31), date(2020, 1, 1), date(2021, 1, 1), None]
    for day in days:
        instant = pd.to_datetime([day], utc=True).astype("datetime64[us, UTC]")
        spelled = {"year": pa.array([day and day.year], pa.int32()), "iso": pa.array([day and str(day)], pa.string())}
        epoch = pa.array([day and int(instant[0].timestamp())], pa.int64())
        folder = f"month={day:%Y-%m}" if day else "month=__HIVE_DEFAULT_PARTITION__"
        save_parquet(
            tmp_path / folder / "a.parquet",
            time=pa.array([day], pa.date32()),
            instant=instant,
            epoch=epoch,
            text=["a"],
            **spelled,
        )
    settings = resolved(time_col=column, period="year", time_format="seconds" if column == "epoch" else "ymd")
    by_arrow = inputs.open_source(SparkEngine(spark), str(tmp_path), settings)
    monkeypatch.setattr(columnar, "on_databricks", lambda: True)
    by_spark = inputs.open_source(SparkEngine(spark), str(tmp_path), settings)
    both = [inputs.documents(table, settings, first="2020", last="2020") for table in (by_spark, by_arrow)]
    both[0].frame.explain("formatted")
    heading, comparison = (
        ("PartitionFilters", "(month#") if column == "month" else ("PushedFilters", f"LessThan({column},")
    )
    assert any(line.startswith(heading) and comparison in line for line in capsys.readouterr().out.splitlines())
    for rows in both:
        assert set(tuples(rows.select(["period", "drop"]))) == {("2020", None), (None, "null_time")}


def test_parquet_on_a_disk_is_read_by_the_python_workers_and_only_where_it_is_wanted(spark, tmp_path, capsys):
    for year in (2018, 2019, 2020):
        kinds = pa.array(["news", "blog"]).dictionary_encode()
        save_parquet(tmp_path / f"year={year}/a.parquet", text=[f"a{year}", f"b{year}"], kind=kinds)
    table = inputs.open_source(SparkEngine(spark), str(tmp_path), Settings())
    rows = table.skipping("year", [(None, 2019)]).select(["year", "kind", "text"])
    rows.frame.explain()
    assert "FileScan" not in capsys.readouterr().out
    assert sorted(tuples(rows)) == [
        (year, kind, f"{letter}{year}") for year in (2019, 2020) for kind, letter in (("blog", "b"), ("news", "a"))
    ]
    assert tuples(table.skipping("year", [(None, None)]).select(["text"])) == []
