"""What people have named, charted and cited must still be there after many updates and replays."""

import pandas as pd
import pytest

from sddm_spark import SDDM, Model
from sddm_spark.linking import linker
from sddm_spark.tables import RESERVED, SCHEMAS
from tests.history import texts
from tests.history.texts import STEADY

LATE = {"bees": 2006, "golf": 2011, "silk": 2015}
STORY = {year: STEADY | {name: 30 for name, born in LATE.items() if year >= born} for year in range(2001, 2019)}


def years(first, last, story=STORY):
    return texts.corpus({year: story[year] for year in range(first, last + 1)})


def labels(model):
    return model.to_pandas("topics").query("confirmed").set_index("topic_id").label


def test_topics_keep_their_ids_labels_and_past_through_a_long_life():
    model = SDDM().fit(years(2001, 2003))
    for year in range(2004, 2019):
        topics, before, past = texts.topics(model), labels(model), model.to_pandas("history")
        model.update(years(year, year))
        assert topics.items() <= texts.topics(model).items()
        assert labels(model)[before.index].equals(before)
        both = past.query("share > 0.01").merge(model.to_pandas("history"), on=["topic_id", "period"])
        assert both.query("topic_id >= 0").eval("low_x <= share_y <= high_x").all()
        assert len(model.summary["new_topics"]) == (year in LATE.values())
        assert not model.summary["revisions"]
    assert {theme: len(ids) for theme, ids in texts.topics(model).items()} == dict.fromkeys([*STEADY, *LATE], 1)
    assert set(model.to_pandas("word_history").topic_id) == set(labels(model).index)


def test_names_and_edits_change_nothing_that_is_learned():
    plain, edited = (SDDM().fit(years(2001, 2004)) for _ in range(2))
    ids = {theme: topic for theme, (topic,) in texts.topics(edited).items()}
    edited.name_topic(ids["farm"], "Farming")
    edited.hide_topic(ids["ship"])
    edited.merge_topics(ids["tune"], ids["jury"])
    for model in plain, edited:
        model.update(years(2005, 2008))
    learned = ["topic_id", "word_ids", "word_counts"]
    assert edited.to_arrow("yardstick").select(learned) == plain.to_arrow("yardstick").select(learned)
    assert set(labels(edited).index) == set(labels(plain).index) - {ids["ship"], ids["tune"]}


def test_a_subject_that_outgrows_its_host_is_recorded_as_a_split():
    documents = texts.corpus(
        {year: STEADY | {"cart": int(year > 2002) if year < 2009 else 40} for year in range(2001, 2011)}
    ).to_pandas()
    like_farming = dict(zip(texts.words("cart")[1::2], texts.words("farm")[1::2], strict=True))
    documents = documents.assign(text=documents.text.replace(like_farming, regex=True))
    documents = documents[~documents.id.str.match(r"farm-200[1-8]-([4-9]|\d\d)$")]
    model = SDDM().fit(documents[documents.year < 2009])
    before = texts.topics(model)
    assert "cart" not in before
    model.update(documents[documents.year >= 2009])
    (split,) = model.summary["revisions"]
    assert (split["kind"], [split["parent"]], [split["child"]]) == (
        "split",
        before["farm"],
        texts.topics(model)["cart"],
    )
    assert split | {"by_update": True} in model.to_arrow("lineage").to_pylist()


@pytest.mark.parametrize("start", [2001, 2006])
def test_replaying_the_same_input_changes_nothing(start):
    model = SDDM().fit(years(2001, 2004))
    model.update(years(2005, 2008))
    model.name_topic(texts.topics(model)["bees"][0], "Bees")
    before = {name: model.to_arrow(name) for name in SCHEMAS}
    model.update(years(start, 2008), from_period=start)
    assert [name for name, rows in before.items() if model.to_arrow(name) != rows] == []
    assert (model.summary["periods"], model.summary["new_topics"], model.summary["warnings"]) == ([], [], [])


def test_a_name_follows_its_subject_through_a_replay_that_gives_its_id_to_another():
    model = SDDM().fit(years(2001, 2008))
    (bees,) = texts.topics(model)["bees"]
    model.name_topic(bees, "Bees")
    model.update(years(2005, 2008, {year: STORY[year] | {"golf": 30} for year in STORY}), from_period=2005)
    found = texts.topics(model)
    assert found["golf"] == [bees]
    assert model.to_arrow("names").to_pylist() == [{"topic_id": found["bees"][0], "name": "Bees"}]
    assert [topic["topic_id"] for topic in model.summary["new_topics"] + model.summary["past_topics"]] == [bees]
    assert found["bees"][0] not in {event["topic_id"] for event in model.summary["new_events"]}
    assert texts.curve(model, "golf").documents["2005":].min() > 20


def test_a_topic_goes_with_the_documents_that_a_replay_takes_away():
    model = SDDM().fit(years(2001, 2008))
    model.update(years(2006, 2008, dict.fromkeys(STORY, STEADY)), from_period=2006)
    assert set(texts.topics(model)) == set(STEADY)
    assert not len(model.to_arrow("events"))


def test_the_matchers_ids_pass_over_those_of_guides(tmp_path, monkeypatch):
    monkeypatch.setattr("sddm_spark.pipeline.state._new_linker", lambda _: linker.Linker(born=RESERVED.start - 3))
    (tmp_path / "guides.toml").write_text(f'Guide = ["{texts.COMMON[50]}"]')
    SDDM(guide=str(tmp_path / "guides.toml")).fit(years(2001, 2003), tmp_path / "model")
    model = Model.load(tmp_path / "model")
    assert model.to_pandas("guides").topic_id.tolist() == [RESERVED.start]
    matched = pd.unique(model.to_pandas("trajectories").topic_id)
    assert not any(int(topic) in RESERVED for topic in matched)
    assert matched.max() >= RESERVED.stop
    assert len(labels(model)) == len(STEADY) + 1
