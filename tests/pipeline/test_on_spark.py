"""Spark gives the local engine's tables, and each engine goes on from the other's model."""

import random
import shutil

import pyarrow.parquet as pq
import pytest

from sddm_spark import SDDM, Model
from sddm_spark.pipeline import encoding, fit
from tests import corpora
from tests.commands import ROOT
from tests.corpora import STORY, contents, read


@pytest.fixture(scope="module")
def frame(spark, tmp_path_factory):
    """Rows as a DataFrame, by way of Parquet, which Spark reads much faster than Python's rows."""

    def make(rows):
        path = tmp_path_factory.mktemp("documents") / "documents.parquet"
        pq.write_table(corpora.table(rows), path)
        return spark.read.parquet(str(path))

    return make


@pytest.mark.parametrize(("memory", "engine_of_cosac"), [(0, "spark"), (512, "local")])
def test_both_engines_give_the_same_tables_and_the_session_is_left_alone(
    memory, engine_of_cosac, spark, frame, monkeypatch
):
    """With a learned vocabulary, a sampled period, copies, and rows that are dropped."""
    rows = corpora.rows() + corpora.rows({2022: STORY[2021]}, each=60)
    rows += [(f"again-{number}", *row[1:]) for number, row in enumerate(rows[:5])]
    rows += [("a", None, 2016, "judge court jury"), ("b", "north", None, "judge"), ("c", "north", 2017, " ")]
    method, before = SDDM(**corpora.COLUMNS, sample_documents=200, memory=memory), spark.sql("SET").collect()
    local = method.fit(corpora.table(rows))
    random.Random(0).shuffle(rows)
    engines, find = set(), fit.find_local_topics
    monkeypatch.setattr(
        fit, "find_local_topics", lambda rows, *rest: engines.add(rows.engine.name) or find(rows, *rest)
    )
    on_spark = method.fit(frame(rows).repartition(3))
    assert engines == {engine_of_cosac}
    assert (local.summary["engine"], on_spark.summary["engine"]) == ("local", "spark")
    assert on_spark.summary["sampled_periods"] == ["2022"]
    assert on_spark.summary["dropped"] == {"copy": 5, "null_group": 1, "null_time": 1, "blank_text": 1}
    assert contents(on_spark) == contents(local)
    assert on_spark.history.count() == len(local.history)
    assert spark.sql("SET").collect() == before


def test_each_engine_updates_the_others_model(frame, documents, prefix, copy, tmp_path):
    both = copy(prefix).update(frame(corpora.rows()), until=2020, on_late="fail")
    assert both.summary["engine"] == "spark"
    assert both.update(documents, on_late="fail").summary["engine"] == "local"
    local = prefix.save(tmp_path / "local").update(documents, until=2020).update(documents)
    assert contents(both) == contents(local)


def test_a_session_that_cannot_persist_stages_the_documents_once_and_updates_format_1(
    spark, frame, tmp_path, monkeypatch
):
    from pyspark.errors import PySparkNotImplementedError

    def refuse(*_):
        raise PySparkNotImplementedError("PERSIST TABLE is not supported on serverless compute.")

    documents, folders = frame(corpora.rows()), [tmp_path / "spark", tmp_path / "local"]
    on_spark, local = (Model.load(shutil.copytree(ROOT / "tests/fixtures/format-1", to), spark) for to in folders)
    staged, stage = [], on_spark._store.staged
    monkeypatch.setattr(on_spark._store, "staged", lambda rows: staged.append(len(rows.columns)) or stage(rows))
    monkeypatch.setattr(type(documents), "persist", refuse)
    on_spark.update(documents, on_late="fail", memory=0)
    local.update(corpora.table(corpora.rows()), on_late="fail")
    assert len(encoding.SCHEMA) in staged
    assert contents(on_spark) == contents(local)
    assert {row["period"] for row in read(on_spark, "history")} == set(map(str, STORY))
    assert {path.name for path in folders[0].iterdir()} == {path.name for path in folders[1].iterdir()}
