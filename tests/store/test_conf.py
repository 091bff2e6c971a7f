import pytest

from sddm_spark.store import conf, spark_conf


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
