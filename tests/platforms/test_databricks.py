"""The notebooks' own code, against a Spark Connect server with Delta. Databricks itself is not involved."""

import json
import re

import pytest
import yaml

from sddm_spark import Model
from tests.commands import ROOT, program

BUNDLE = yaml.safe_load((ROOT / "conf/databricks.yml").read_text())


@pytest.mark.platform
def test_the_notebooks_fit_and_update_a_schema_through_spark_connect(connect_server, wiki, tmp_path):
    program("tests.platforms.in_connect", wiki.documents, wiki.words, cwd=tmp_path, SPARK_REMOTE=connect_server)
    first, second = json.loads((tmp_path / "exits.json").read_text())
    assert (first["periods"], first["topics"]) == (["2017-01", "2017-02"], 4)
    assert (second["periods"], second["warnings"]) == (["2017-03"], [])
    assert [json.loads(path.read_text()) for path in tmp_path.glob("summaries/*.json")] == [second]
    assert wiki.agrees(Model.load(tmp_path / "model"), "2017-02")


def test_the_bundles_jobs_follow_databricks_schema_and_its_wheel_gets_a_new_version_each_time():
    from databricks.bundles.jobs import Job

    for job in BUNDLE["resources"]["jobs"].values():
        assert Job.from_dict(job).as_dict() == job  # an unknown field is refused
    assert BUNDLE["artifacts"]["package"]["dynamic_version"]


def test_the_bundle_names_real_notebooks_and_only_their_widgets():
    jobs = BUNDLE["resources"]["jobs"]
    tasks = [task["notebook_task"] for job in jobs.values() for task in job["tasks"] if "notebook_task" in task]
    assert len(tasks) == 2
    for task in tasks:
        source = (ROOT / "conf" / task["notebook_path"]).read_text()
        assert source.startswith("# Databricks notebook source\n")
        assert set(task["base_parameters"]) <= set(re.findall(r'widgets\.(?:text|dropdown)\("(\w+)"', source))
