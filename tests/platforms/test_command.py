"""The `sddm` command as a process: from a wheel, killed, and on other storage."""

import json
import os
import signal
import sys
import zipfile

import deltalake
import pyarrow.parquet as pq
import pytest
from pyarrow.fs import S3FileSystem

from sddm_spark import Model
from sddm_spark.tables import SCHEMAS
from tests import corpora
from tests.commands import ROOT, run, started, wait_for
from tests.corpora import contents, read
from tests.wiki.dumps import export, page, write

pytestmark = pytest.mark.platform


def test_the_wheel_fits_and_reports_outside_the_checkout(wiki, wheel, bare_python, tmp_path):
    zipfile.ZipFile(wheel).extractall(next(tmp_path.glob("bare/lib/python*/site-packages")))
    sddm = bare_python, "-m", "sddm_spark"
    done = run(*sddm, "fit", wiki.documents, "--output", "model", "--until", "2017-06", *wiki.flags, cwd=tmp_path)
    assert "6: 2017-01 to 2017-06" in done.stdout
    assert "WARN" not in done.stderr
    run(*sddm, "report", "model", "--output", "report.html", cwd=tmp_path)
    assert "wheat" in (tmp_path / "report.html").read_text()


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


def test_a_delta_model_is_created_and_updated_and_deltalake_reads_it(wiki, tmp_path):
    update = "sddm", "update", "model", wiki.documents
    run(*update, "--create", "--format=delta", "--until=2017-02", *wiki.flags, cwd=tmp_path)
    run(*update, "--until=2017-04", cwd=tmp_path)
    for name in ("trajectories", "matches", "shares", "commits"):
        found = deltalake.DeltaTable(tmp_path / "model" / name).to_pyarrow_table().cast(SCHEMAS[name]).to_pylist()
        expected = [row for row in read(wiki.model, name) if row["period"] <= "2017-04"]
        assert sorted(map(repr, found)) == sorted(map(repr, expected))


@pytest.mark.xdist_group("s3")
def test_a_model_is_fitted_on_s3(wiki, s3_endpoint, tmp_path):
    options = {
        "endpoint": s3_endpoint,
        "endpoint.region": "us-east-1",
        "path.style.access": "true",
        "aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        "access.key": "dummy",
        "secret.key": "dummy",
    }
    conf = "".join(f"spark.hadoop.fs.s3a.{key} {value}\n" for key, value in options.items())
    (tmp_path / "spark-defaults.conf").write_text(conf)
    where = {"cwd": tmp_path, "SPARK_CONF_DIR": tmp_path}
    run("sddm", "fit", wiki.documents, "--output=s3a://models/news", "--until=2017-03", *wiki.flags, **where)
    s3 = S3FileSystem(access_key="dummy", secret_key="dummy", region="us-east-1", endpoint_override=s3_endpoint)
    found = pq.read_table("models/news/matches", filesystem=s3).to_pylist()
    expected = [row for row in read(wiki.model, "matches") if row["period"] <= "2017-03"]
    assert sorted(map(repr, found)) == sorted(map(repr, expected))


def test_spark_submit_fits_a_wikipedia_dump(tmp_path):
    rows = corpora.rows({2016: corpora.STORY[2016]}, ["Arts", "History"])
    pages = [
        page(number, name, f"'''{text}''' {{{{stub}}}} [[Category:{group}]]", edited=f"2017-0{number % 2 + 1}-20")
        for number, (name, group, _, text) in enumerate(rows, start=1)
    ]
    dump = write(tmp_path / "pages-articles.xml.bz2", export(pages))
    submit = "spark-submit", "--properties-file", ROOT / "conf/spark-laptop.conf", ROOT / "jobs/sddm_wiki.py"
    done = run(*submit, dump, "--output=model", cwd=tmp_path)
    assert "revision" in done.stdout + done.stderr
    model = Model.load(tmp_path / "model")
    assert model.periods == ["2017-01", "2017-02"]
    assert set(corpora.by_theme(model)) == set(corpora.STORY[2016])
