"""Alerts from whole fits and updates."""

import json
import shutil

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from sddm_spark import SDDM, Model
from sddm_spark.cli import main
from tests.history import texts
from tests.history.texts import STEADY
from tests.report.claims import Curves


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    story = {year: STEADY | ({"ship": 120} if year == 2003 else {}) for year in range(2001, 2011)}
    return SDDM(engine="local").fit(texts.corpus(story), tmp_path_factory.mktemp("alerts") / "model")


@pytest.fixture
def model(fitted, tmp_path):
    return Model.load(shutil.copytree(fitted.location, tmp_path / "model"))


def updated(model, documents, **settings):
    return model.update(documents, engine="local", **settings).summary["new_events"]


def added(model, year, **themes):
    return updated(model, texts.corpus({year: STEADY | themes}))


def test_an_old_burst_is_listed_apart_and_wakes_nobody(fitted):
    assert fitted.summary["new_events"] == []
    assert [(event["kind"], event["period"]) for event in fitted.summary["past_events"]] == [("rose", "2003")]


def test_a_new_subject_is_told_at_once_with_its_documents_and_not_again(model):
    (alert,) = added(model, 2011, bees=25)
    assert (alert["kind"], alert["period"], alert["run_period"]) == ("born", "2011", "2011")
    assert {word[:4] for word in alert["words"]} == {"bees"}
    assert {document[:9] for document in alert["evidence"]} == {"bees-2011"}
    assert all("bees" in excerpt for excerpt in alert["excerpts"])
    assert "appeared in 2011" in alert["sentence"]
    assert Curves(model._store).faults(alert["sentence"], alert) == []
    assert [topic["topic_id"] for topic in model.summary["new_topics"]] == [alert["topic_id"]]
    assert added(model, 2012, bees=25) == added(model, 2013) == []
    assert model.to_arrow("alerts").to_pylist() == [alert]


def test_a_much_larger_rise_is_a_second_alert(model):
    (first,), (second,) = added(model, 2011, jury=90), added(model, 2012, jury=400)
    assert first["topic_id"] == second["topic_id"]
    assert first["alert_id"] != second["alert_id"]
    assert second["after"] > 1.5 * first["after"]


def test_a_rerun_and_a_replay_deliver_the_same_alerts_and_store_them_once(model):
    documents = texts.corpus({2011: STEADY | {"jury": 120}})
    (alert,) = updated(model, documents)
    assert updated(model, documents) == updated(model, documents, from_period=2011) == [alert]
    assert json.loads(json.dumps(alert)) == alert
    assert len(model.to_arrow("alerts")) == 1


def test_an_incident_within_a_topic_is_found_by_its_word(model):
    documents, rng = texts.corpus({2011: STEADY}).to_pylist(), np.random.default_rng(0)
    incident = [{**documents[0], "id": f"leak-{n}", "text": texts.text(rng, "mine") + " leak"} for n in range(18)]
    (alert,) = updated(model, pa.Table.from_pylist(documents + incident))
    assert (alert["topic_id"], alert["kind"]) == (*texts.topics(model)["mine"], "rose")
    assert "leak" in alert["words"]


def test_a_higher_rate_of_false_alarms_hears_of_a_smaller_change(fitted, model, tmp_path):
    documents, eager = texts.corpus({2011: STEADY | {"bank": 43}}), shutil.copytree(fitted.location, tmp_path / "eager")
    assert updated(model, documents) == []
    assert [alert["words"][0][:4] for alert in updated(Model.load(eager), documents, false_alarms=0.5)] == ["bank"]


def test_erasing_a_document_takes_it_out_of_the_alerts(model):
    documents = texts.corpus({2011: STEADY | {"jury": 120}})
    (alert,) = updated(model, documents)
    model.erase(documents.filter(pc.equal(documents["id"], alert["evidence"][0])))
    (kept,) = model.to_arrow("alerts").to_pylist()
    assert (kept["evidence"], kept["excerpts"]) == (alert["evidence"][1:], alert["excerpts"][1:])


def test_changes_says_when_no_theme_has_changed(fitted, capsys):
    assert main(["changes", fitted.location, "--themes"]) == 0
    assert "No theme of several topics changed" in capsys.readouterr().out
