import copy
import gc
import pickle
import shutil
import tempfile
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.model import model as model_module
from tests import corpora
from tests.corpora import by_theme, contents

TABLE = corpora.table(corpora.rows({year: corpora.STORY[year] for year in (2019, 2020)}))
KINDS = {"arrow": pa.Table, "pandas": pd.DataFrame, "polars": pl.DataFrame, "path": pd.DataFrame}


@pytest.fixture(scope="module")
def model():
    return SDDM(**corpora.COLUMNS).fit(TABLE)


@pytest.fixture(params=KINDS)
def given(request, tmp_path):
    """The documents in one kind of table, and the kind of the answers."""
    pq.write_table(TABLE, path := tmp_path / "documents.parquet")
    tables = {"arrow": TABLE, "pandas": TABLE.to_pandas(), "polars": pl.from_arrow(TABLE), "path": path}
    return tables[request.param], KINDS[request.param]


def test_every_kind_of_table_gives_the_same_model_whose_tables_are_of_that_kind(model, given):
    documents, kind = given
    fitted = SDDM(**corpora.COLUMNS).fit(documents)
    assert contents(fitted) == contents(model)
    assert all(isinstance(table, kind) for table in (fitted.history, fitted.events, fitted.topics, fitted.commits))
    assert fitted.update(documents, on_late="fail").summary["periods"] == []


def test_transform_answers_in_kind(model, given):
    documents, kind = given
    scored = model.transform(documents)
    assert isinstance(scored, kind)
    topics = {theme: topic["topic_id"] for theme, topic in by_theme(model).items()}
    ids, leading = (pa.array(scored[name]).to_pylist() for name in ("id", "leading_topic"))
    assert sorted(ids) == sorted(TABLE["id"].to_pylist())
    assert leading == [topics[name.split("-")[0]] for name in ids]


def test_transform_keeps_a_pandas_frames_order_index_and_types(model):
    frame = TABLE.to_pandas().sample(30, random_state=0).astype({"region": "category"}).set_index("id")
    frame["anything"] = [object()] * 30
    scored = model.transform(frame)
    pd.testing.assert_frame_equal(scored[frame.columns], frame)
    assert all(
        max(row.topic_proportions, key=row.topic_proportions.get) == row.leading_topic for row in scored.itertuples()
    )


def test_three_lines_lead_from_a_dataframe_to_a_chart():
    model = SDDM().fit(TABLE.to_pandas().rename(columns={"region": "category"}))
    assert model.plot_timeline().data
    assert model.to_pandas("history").groupby("period")["share"].sum().tolist() == pytest.approx([1, 1])


def test_evaluate_takes_a_table_in_memory(model):
    scores = model.evaluate(corpora.table(corpora.rows({2021: corpora.STORY[2021]})).to_pandas())
    assert 10 < scores.perplexity < len(corpora.WORDS) / 2


def test_a_loaded_model_gives_pandas_where_there_can_be_no_spark(model, monkeypatch):
    monkeypatch.setattr(model_module, "spark_is_provided", lambda: False)
    monkeypatch.setenv("JAVA_HOME", "/nowhere")
    assert isinstance(Model.load(model.location).topics, pd.DataFrame)


def test_what_is_no_table_is_refused_and_leaves_nothing(model, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(UserError, match="not a list"):
        SDDM().fit(["some text"])
    with pytest.raises(UserError, match=r"absent\.csv"):
        SDDM().fit("absent.csv")
    with pytest.raises(UserError, match="no table called 'histories'"):
        model.to_pandas("histories")
    assert not list(tmp_path.iterdir())


def test_a_model_without_a_place_lasts_until_it_is_dropped(tmp_path):
    model = SDDM(**corpora.COLUMNS, until=2019).fit(TABLE)
    saved, folder = model.save(tmp_path / "saved"), Path(model.location)
    assert contents(saved) == contents(model)
    del model
    gc.collect()
    assert not folder.exists()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_temporary_model_outlives_it(model, duplicate):
    original = copy.deepcopy(model)
    twin = duplicate(original)
    del original
    gc.collect()
    assert (contents(twin), twin.summary) == (contents(model), model.summary)


def test_a_deep_copy_is_edited_alone_and_a_stored_model_is_pickled_as_its_place(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = model.save("stored")
    copy.deepcopy(stored).name_topic(0, "Mine")
    pickled = pickle.dumps(stored)
    monkeypatch.chdir("/")
    assert contents(pickle.loads(pickled)) == contents(model)
    shutil.rmtree(tmp_path / "stored")
    for use in (lambda: stored.topics, lambda: stored.periods, stored.changes, lambda: pickle.loads(pickled)):
        with pytest.raises(UserError, match=r"model at .*stored"):
            use()


def test_texts_are_scored_from_a_list_and_other_habits_get_advice(model):
    texts = ["judge court verdict jury", "violin melody chorus"]
    expected = [by_theme(model)[theme]["topic_id"] for theme in ("law", "music")]
    assert model.transform(texts).leading_topic.tolist() == expected
    assert model.transform(pd.Series(texts, [5, 9])).leading_topic.to_dict() == dict(zip([5, 9], expected, strict=True))
    with pytest.raises(UserError, match="give it in a list or a DataFrame"):
        model.transform(texts[0] * 100)
    with pytest.raises(UserError, match=r"`output` must be a folder.*`time_col`"):
        SDDM().fit(TABLE, TABLE["year"])
