import pytest

from sddm_spark.store import conf, needs_spark, routes, spark_conf


def test_local_parquet_needs_nothing(tmp_path):
    assert spark_conf(str(tmp_path), "corpus.csv") == {}


@pytest.mark.parametrize("log", ["_delta_log", "commits/_delta_log"])
def test_a_local_delta_table_or_model_brings_delta(tmp_path, log):
    (tmp_path / log).mkdir(parents=True)
    assert spark_conf(str(tmp_path)) == spark_conf(delta=True)
    assert spark_conf(delta=True)["spark.jars.packages"].startswith("io.delta:")


def test_s3_brings_its_connector_and_a_schema_a_lasting_catalog():
    assert ",org.apache.hadoop:hadoop-aws:3." in spark_conf("s3a://bucket/model")["spark.jars.packages"]
    assert spark_conf("catalog:topics")["spark.sql.catalogImplementation"] == "hive"


@pytest.mark.parametrize(
    ("spark", "delta"),
    [("3.5.0", "_2.12:3.2.0"), ("3.5.7", "_2.12:3.3.3"), ("4.0.0", "_2.13:4.0.0"), ("4.1.1.dev0", "_4.1_2.13:4.4.1")],
)
def test_delta_is_matched_to_spark(spark, delta):
    assert conf.delta_package(spark) == f"io.delta:delta-spark{delta}"


def test_a_vendors_version_is_read_from_its_jars(tmp_path, monkeypatch):
    (tmp_path / "jars").mkdir()
    for jar in ("spark-core_2.12-3.5.1-amzn-0.jar", "hadoop-client-api-3.3.6-amzn-3.jar"):
        (tmp_path / "jars" / jar).touch()
    monkeypatch.setenv("SPARK_HOME", str(tmp_path))
    found = spark_conf("s3://bucket/model")
    assert found["spark.jars.packages"] == "io.delta:delta-spark_2.12:3.2.0,org.apache.hadoop:hadoop-aws:3.3.6"


def test_a_client_without_jars_has_nothing_to_embed(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARK_HOME", str(tmp_path))
    assert spark_conf("catalog:topics", delta=True) == {}


@pytest.mark.parametrize("location", ["model", "s3://b/m", "s3a://b/m", "gs://b/m", "abfss://c@a.dfs.core.windows.net"])
def test_folders_and_the_three_clouds_need_no_spark(location):
    assert needs_spark(location, delta=True) is None


def test_what_needs_spark_says_why(tmp_path, monkeypatch):
    (tmp_path / "spark-defaults.conf").write_text("spark.hadoop.fs.s3a.endpoint x\n# spark.hadoop.fs.gs.project.id y")
    monkeypatch.setenv("SPARK_CONF_DIR", str(tmp_path))
    assert "brackets" in needs_spark("model [1]", delta=True)
    monkeypatch.setattr(routes, "has_deltalake", lambda: False)
    assert "catalog" in needs_spark("catalog:main.topics")
    assert "hdfs:" in needs_spark("hdfs://nn/model")
    assert "settings" in needs_spark("s3a://b/m")
    assert needs_spark("gs://b/m") is None
    assert '"delta" extra' in needs_spark("model", delta=True)
