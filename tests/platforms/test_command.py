"""The `sddm` command as a process: from a wheel, killed, and on other storage."""

import json
import os
import signal
import sys

import pytest

from sddm_spark import Model
from sddm_spark.store import cloud
from sddm_spark.store.folders import folder_at
from tests.commands import other_environment, run, started, wait_for
from tests.corpora import contents

pytestmark = pytest.mark.platform


def test_the_wheel_alone_fits_and_reports_with_neither_java_nor_pyspark(wiki, wheel, tmp_path):
    run("uv", "venv", "--python", other_environment("newest") / "python", "alone", cwd=tmp_path)
    run("uv", "pip", "install", "--python", "alone/bin/python", wheel, cwd=tmp_path)
    alone = {"cwd": tmp_path, "PATH": tmp_path / "alone/bin", "JAVA_HOME": "", "PYTHONPATH": ""}
    run("python", "-c", "import pyspark", status=1, **alone)
    done = run("sddm", "fit", wiki.documents, "--output", "model", "--until", "2017-06", *wiki.flags, **alone)
    assert "6: 2017-01 to 2017-06" in done.stdout
    run("sddm", "report", "model", "--output", "report.html", **alone)
    assert "<title>" in (tmp_path / "report.html").read_text()
    assert "wheat" in run("sddm", "topics", "model", **alone).stdout
    for output, cure in (("--output=catalog:news", '"local" extra'), ("--output=d --format=delta", '"delta" extra')):
        refusal = run("sddm", "fit", wiki.documents, *output.split(), *wiki.flags, status=2, **alone).stderr
        assert cure in refusal
        assert refusal.count("\n") == 1


def test_a_killed_fit_keeps_its_commits_and_a_second_run_finishes_it(wiki, tmp_path):
    command = sys.executable, "-m", "sddm_spark", "fit", wiki.documents, "--output=model", "--summary=run.json"
    with started(*command, *wiki.flags, log=tmp_path / "log") as process:
        wait_for("Fitted 2017-01", tmp_path / "log", process)
        os.killpg(process.pid, signal.SIGKILL)
    assert json.loads((tmp_path / "run.json").read_text()) == {"status": "running"}
    assert 16 <= len(Model.load(tmp_path / "model").periods) < 40
    run(*command, *wiki.flags, cwd=tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["status"] == "ok"
    assert contents(Model.load(tmp_path / "model")) == contents(wiki.model)


@pytest.mark.parametrize(
    ("emulator", "bucket", "format"),
    [
        ("s3", "s3://models", "delta"),
        ("gcs", "gs://models", "parquet"),
        ("azure", "abfss://models@lake.dfs.core.windows.net", "parquet"),
    ],
)
def test_input_model_and_output_are_in_a_bucket_and_there_is_no_java(request, wiki, tmp_path, emulator, bucket, format):
    options = {"cwd": tmp_path, "JAVA_HOME": tmp_path, **request.getfixturevalue(emulator)}
    documents, model = f"{bucket}/documents/all.parquet", f"{bucket}/news"
    cloud.put(documents, wiki.documents.read_bytes())
    run("sddm", "update", model, documents, "--create", f"--format={format}", "--until=2017-02", *wiki.flags, **options)
    run("sddm", "transform", model, documents, f"--output={bucket}/scored", **options)
    assert wiki.agrees(Model.load(model), "2017-02")
    assert folder_at(bucket).holds("scored")


@pytest.mark.xdist_group("connect_server")  # two sessions must not fetch the same jars at once
def test_a_spark_that_the_command_starts_reads_s3_by_the_users_profile(java, wiki, s3, tmp_path):
    cloud.put("s3://models/documents.parquet", wiki.documents.read_bytes())
    code = (
        "from sddm_spark.engines.session import get_session; from sddm_spark.store import spark_conf;"
        "print(get_session(spark_conf(uri := 's3a://models/documents.parquet')).read.parquet(uri).columns)"
    )
    assert "category" in run(sys.executable, "-c", code, cwd=tmp_path, **s3).stdout
