import numpy as np
import pytest

from sddm_spark import SDDM, Model
from sddm_spark.cli import main
from sddm_spark.history import sample
from sddm_spark.scoring.shuffled import shuffled_check
from tests.history import texts
from tests.history.texts import STEADY

STORY = dict.fromkeys(range(2001, 2013), STEADY)


@pytest.fixture
def settings(tmp_path):
    words = [*texts.COMMON, *(word for theme in (*STEADY, "bees") for word in texts.words(theme))]
    (tmp_path / "words.txt").write_text("\n".join(words))
    return {"vocabulary": str(tmp_path / "words.txt")}


def agree(one, other):
    both = one.to_pandas("history").merge(other.to_pandas("history"), "outer", ["topic_id", "period"])
    return ((both.low_y <= both.share_x) & (both.share_x <= both.high_y)).all()


def test_an_update_measures_a_new_topic_in_old_periods_without_their_input(settings):
    story = STORY | {2003: STEADY | {"bees": 3}}
    later = {2013: STEADY | {"bees": 60}}
    model = SDDM(**settings).fit(texts.corpus(story))
    assert "bees" not in texts.topics(model)
    model.update(texts.corpus(later))
    bees = texts.curve(model, "bees").documents
    assert bees["2003"] > 1.5
    assert bees.drop(["2003", "2013"]).max() < 0.7
    assert [(event["kind"], event["period"]) for event in model.summary["new_events"]][:1] == [("born", "2013")]
    assert agree(model, SDDM(**settings).fit(texts.corpus(story | later)))


def test_an_event_is_new_once(settings):
    model, news = SDDM(**settings).fit(texts.corpus(STORY)), []
    for year in range(2013, 2018):
        model.update(texts.corpus({year: STEADY | {"ship": 100}}))
        news += [
            (year, event["kind"], event["period"]) for event in model.summary["new_events"] if event["kind"] == "rose"
        ]
    assert news == [(2013, "rose", "2013")]


def test_steady_updates_announce_nothing(settings):
    model = SDDM(**settings).fit(texts.corpus(STORY))
    assert not [year for year in range(2013, 2021) if model.update(texts.corpus({year: STEADY})).summary["new_events"]]


def test_the_sample_stays_bounded_and_all_documents_are_still_counted(settings, monkeypatch):
    whole = SDDM(**settings).fit(texts.corpus(STORY))
    monkeypatch.setattr(sample, "CAPACITY", 250_000)
    model = SDDM(**settings).fit(texts.corpus({year: STORY[year] for year in range(2001, 2005)}))
    for year in range(2005, 2013):
        model.update(texts.corpus({year: STEADY}))
        assert model.to_arrow("sample").nbytes < 250_000
    assert model.to_pandas("history").groupby("period").documents.sum().tolist() == pytest.approx([180] * 12)
    for theme in STEADY:
        own, exact = texts.curve(model, theme), texts.curve(whole, theme)
        assert np.abs(own.share - exact.share).max() < 0.025


def test_transform_and_the_evidence_agree_with_the_history():
    documents = texts.corpus(STORY | {2012: STEADY | {"ship": 90}})
    model = SDDM().fit(documents)
    (ship,) = texts.topics(model)["ship"]
    scored = model.transform(documents).to_pandas()
    led = (scored.leading_topic == ship).groupby(scored.year.astype(str)).mean()
    explained = 1 - model.to_pandas("history").query("topic_id == -1").set_index("period").share
    assert (texts.curve(model, "ship").share / explained).tolist() == pytest.approx(led.tolist(), abs=0.02)
    evidence = model.to_pandas("evidence").query(f"topic_id == {ship}")
    assert len(evidence) == 48
    assert (evidence.document_id.str[:9] == "ship-" + evidence.period).all()


def test_shuffling_the_dates_of_a_changing_corpus_leaves_no_event(tmp_path, engine, capsys):
    documents = texts.corpus(STORY | {year: STEADY | {"bees": 60} for year in (2011, 2012)})
    model = SDDM().fit(documents, tmp_path / "model")
    assert len(model.to_arrow("events"))
    check = shuffled_check(Model.load(model.location)._store, engine.from_arrow(documents))
    assert (check.events, check.topics, check.periods, check.gaps) == (0, 7, 12, 0)
    assert check.intervals > 0.88
    documents.to_pandas().to_csv(tmp_path / "documents.csv", index=False)
    assert main(["evaluate", model.location, str(tmp_path / "documents.csv"), "--shuffled"]) == 0
    assert "Events     0" in capsys.readouterr().out
