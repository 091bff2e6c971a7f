"""Speeches that open with a greeting, treat two subjects in the same turns of phrase, and end with references."""

import shutil

import numpy as np
import pyarrow as pa
import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.cli import main
from sddm_spark.text.passage_keys import passage_keys, passage_places
from tests.history import texts

SUBJECTS = ["farm", "ship", "tune", "jury", "bank", "mine", "coal", "wool"]
PASSAGE = 50


def speech(rng, references=1):
    greeting = [*rng.choice(texts.words("hail", 30), 25, replace=False), *rng.choice(texts.COMMON, PASSAGE - 25)]
    body = [texts.text(rng, theme, PASSAGE) for theme in rng.choice(SUBJECTS, 2) for _ in range(3)]
    cited = [texts.text(rng, "cite", PASSAGE) for _ in range(references)]
    return ". ".join([" ".join(rng.permutation(greeting)), *body, *cited]) + "."


def speeches(years, **more):
    rows = [
        {"year": year, "text": speech(np.random.default_rng([year, n]), **more)} for year in years for n in range(40)
    ]
    return pa.Table.from_pylist(rows)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    method = SDDM(time_col="year", passage_words=PASSAGE, keep_clutter="all")
    return method.fit(speeches(range(2000, 2006)), tmp_path_factory.mktemp("kinds") / "model")


@pytest.fixture
def model(fitted, tmp_path):
    return Model.load(shutil.copytree(fitted.location, tmp_path / "model"))


def kinds(model):
    topics = model.to_pandas("topics").query("confirmed")
    return {words[0][:-4]: kind for words, kind in zip(topics.top_words, topics.kind, strict=True)}


def test_a_greeting_and_references_are_style_with_shares_and_no_theme(fitted):
    assert kinds(fitted) == dict.fromkeys(SUBJECTS, "subject") | {"hail": "style", "cite": "style"}
    assert texts.curve(fitted, "cite").share.min() > 0.05
    assert set(fitted.to_pandas("themes").topic_id) == {texts.topics(fitted)[name][0] for name in SUBJECTS}
    assert (fitted.summary["topics"], fitted.summary["style_topics"]) == (10, 2)


def test_a_rise_in_style_is_an_event_but_no_alert(model):
    (cite,) = texts.topics(model)["cite"]
    model.update(speeches([2006], references=2))
    assert "rose" in set(model.to_pandas("events").query(f"topic_id == {cite}").kind)
    assert cite not in {alert["topic_id"] for alert in model.summary["new_events"]}


def test_a_users_marks_last_through_an_update(model):
    (cite,), (farm,) = (texts.topics(model)[name] for name in ("cite", "farm"))
    assert main(["topics", model.location, "--topic", str(cite), "--kind", "subject"]) == 0
    model.mark_topic(farm, "style")
    with pytest.raises(UserError, match="not 'noise'"):
        model.mark_topic(farm, "noise")
    model.update(speeches([2006, 2007], references=3))
    assert (kinds(model)["cite"], kinds(model)["farm"]) == ("subject", "style")
    assert {cite, farm} & set(model.to_pandas("themes").topic_id) == {cite}
    assert cite in {alert["topic_id"] for alert in model.summary["new_events"]}


def test_a_chosen_number_counts_only_subjects():
    model = SDDM(time_col="year", passage_words=PASSAGE, keep_clutter="all", topics=8).fit(speeches(range(2000, 2004)))
    assert kinds(model) == dict.fromkeys(SUBJECTS, "subject") | {"hail": "style", "cite": "style"}


def test_a_passages_place_is_read_from_its_key_alone():
    documents = np.random.default_rng(0).integers(-(2**63), 2**63, 3)
    keys = np.r_[passage_keys(documents[[0, 1, 0, 1, 0]], np.array([3, 1, 0, 0, 1])), documents[2]]
    wholes, places = passage_places(keys)
    assert (wholes == wholes[0]).tolist() == [True, False, True, False, True, False]
    assert places.tolist() == [7 / 8, 3 / 4, 1 / 8, 1 / 4, 3 / 8, 1 / 2]
