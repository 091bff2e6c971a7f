"""The commands, from an environment whose only pyspark is pyspark-client, against a real Connect server."""

import json

import pytest

from sddm_spark import Model
from tests import corpora
from tests.commands import ROOT, other_environment, run

pytestmark = pytest.mark.platform


@pytest.fixture
def client(connect_server, tmp_path):
    options = {"bin": other_environment("client"), "cwd": tmp_path, "SPARK_REMOTE": connect_server}
    return lambda *command, **more: run(*command, **options, **more)


def test_a_model_is_fitted_on_spark_and_updated_in_a_bucket_that_only_the_server_can_reach(client, wiki, s3, tmp_path):
    client("python", "-c", "import py4j", status=1)
    client("sddm", "fit", wiki.documents, "--output=s3a://models/news", "--until=2017-02", "--memory=0", *wiki.flags)
    client("sddm", "update", "s3a://models/news", wiki.documents, "--until=2017-03", "--summary=run.json")
    assert json.loads((tmp_path / "run.json").read_text())["engine"] == "spark"
    assert wiki.agrees(Model.load("s3://models/news"), "2017-03")


def test_the_wikipedia_job_fits_a_dump(client, dump, tmp_path):
    done = client("python", ROOT / "jobs/sddm_wiki.py", dump, "--output=model")
    assert "revision" in done.stdout + done.stderr
    model = Model.load(tmp_path / "model")
    assert model.periods == ["2017-01", "2017-02"]
    assert set(corpora.by_theme(model)) == set(corpora.STORY[2016])


def test_the_doctor_passes_a_new_schema_and_leaves_none(client, tmp_path):
    assert client("sddm", "doctor", "catalog:trial", "--format=parquet").stdout.count("ok  ") == 6
    exists = "from pyspark.sql import SparkSession as S; print(S.builder.getOrCreate().catalog.databaseExists('trial'))"
    (tmp_path / "exists.py").write_text(exists)  # pyspark-client takes `python -c` for its own tests
    assert client("python", "exists.py").stdout == "False\n"
