"""The notebooks' own code, against a Spark Connect server with Delta. Databricks itself is not involved."""

import json
import re
from pathlib import Path

import pyspark
import pytest
import yaml

from sddm_spark import Model
from sddm_spark.store import spark_conf
from tests.commands import ROOT, free_port, program, started, wait_for
from tests.corpora import contents

SPARK = Path(pyspark.__file__).parent


@pytest.fixture
def server(tmp_path):
    port, log = free_port(), tmp_path / "server.log"
    conf = spark_conf(delta=True) | {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.sql.shuffle.partitions": 2,
    }
    submit = SPARK / "bin/spark-submit", "--properties-file", ROOT / "conf/spark-laptop.conf"
    options = [f"--conf={key}={value}" for key, value in conf.items()]
    main = "--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"
    with started(*submit, *options, *main, log=log) as process:
        wait_for("server started at", log, process)
        yield f"sc://127.0.0.1:{port}"


@pytest.mark.platform
def test_the_notebooks_fit_and_update_a_schema_through_spark_connect(server, wiki, tmp_path):
    program("tests.platforms.in_connect", wiki.documents, wiki.words, cwd=tmp_path, SPARK_REMOTE=server)
    first, second = json.loads((tmp_path / "exits.json").read_text())
    assert (first["periods"], first["topics"]) == (["2017-01", "2017-02"], 4)
    assert (second["periods"], second["warnings"]) == (["2017-03"], [])
    assert [json.loads(path.read_text()) for path in tmp_path.glob("summaries/*.json")] == [second]
    assert contents(Model.load(tmp_path / "model")) == contents(wiki.model)


def test_the_bundle_names_real_notebooks_and_only_their_widgets():
    jobs = yaml.safe_load((ROOT / "conf/databricks.yml").read_text())["resources"]["jobs"]
    tasks = [task["notebook_task"] for job in jobs.values() for task in job["tasks"] if "notebook_task" in task]
    assert len(tasks) == 2
    for task in tasks:
        source = (ROOT / "conf" / task["notebook_path"]).read_text()
        assert source.startswith("# Databricks notebook source\n")
        assert set(task["base_parameters"]) <= set(re.findall(r'widgets\.(?:text|dropdown)\("(\w+)"', source))
