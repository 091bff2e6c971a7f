"""Three families of three themes each: a chosen number of subjects or of themes, and splitting."""

import shutil

import numpy as np
import pyarrow as pa
import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.cli import main
from tests.history import texts

FAMILIES = {"land": ["farm", "wool", "corn"], "sea": ["ship", "fish", "port"], "town": ["jury", "bank", "tune"]}
FAMILY_OF = {theme: family for family, themes in FAMILIES.items() for theme in themes}


def corpus(years, themes=FAMILY_OF, each=12):
    rows = []
    for year in years:
        rng = np.random.default_rng(year)
        for theme in list(themes) * each:
            text = f"{texts.text(rng, theme, 40)} {texts.text(rng, FAMILY_OF.get(theme, theme), 12)}"
            rows.append({"year": year, "theme": theme, "text": text})
    return pa.Table.from_pylist(rows)


FIRST = corpus(range(2000, 2005))


def themes_by_topic(model, documents=FIRST):
    """The themes of each topic's documents, but for strays."""
    led = model.transform(documents).select(["theme", "leading_topic"]).to_pandas().value_counts()
    return led[led > 10].reset_index().groupby("leading_topic").theme.agg(frozenset).to_dict()


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return SDDM(time_col="year", topics=3).fit(FIRST, tmp_path_factory.mktemp("chosen") / "model")


@pytest.fixture
def model(fitted, tmp_path):
    return Model.load(shutil.copytree(fitted.location, tmp_path / "model"))


def test_three_subjects_are_the_families(fitted):
    assert set(themes_by_topic(fitted).values()) == set(map(frozenset, FAMILIES.values()))


@pytest.mark.parametrize("count", [2, 9, 20])
def test_there_are_as_many_as_were_asked_for(count):
    topics = SDDM(time_col="year", topics=count).fit(FIRST).to_pandas("topics").query("confirmed")
    assert topics.kind.tolist() == ["subject"] * count
    assert topics.documents.min() > 1


def test_more_subjects_than_the_documents_allow_are_refused(tmp_path):
    with pytest.raises(UserError, match=r"too few for 400 subjects\. Lower --topics"):
        SDDM(time_col="year", topics=400).fit(FIRST, tmp_path / "model")
    assert SDDM(time_col="year", topics=3).fit(FIRST, tmp_path / "model").summary["topics"] == 3


def test_updates_keep_to_the_number_until_told_to_grow(model):
    before = themes_by_topic(model)
    model.update(corpus([2005], [*FAMILY_OF, "leak", "leak"]))
    assert (model.summary["topics"], themes_by_topic(model)) == (3, before)
    model.update(corpus([2006], [*FAMILY_OF, "fire", "fire"]), grow=True)
    assert "fire" in texts.topics(model)


def test_a_split_parts_the_documents_the_share_and_the_evidence(model):
    (sea,) = (topic for topic, themes in themes_by_topic(model).items() if "ship" in themes)
    whole = model.to_pandas("history").query(f"topic_id == {sea}").share.to_numpy()
    parts = [sea, *model.split_topic(sea, 3)]
    found = themes_by_topic(model)
    assert {found[part] for part in parts} == {frozenset([theme]) for theme in FAMILIES["sea"]}
    shares = model.to_pandas("history").query("topic_id in @parts").groupby("period").share.sum()
    assert shares.to_numpy() == pytest.approx(whole, rel=0.1)
    evidence = model.to_pandas("evidence").query("topic_id in @parts")
    assert len(evidence)
    assert all(min(found[row.topic_id]) in row.excerpt for row in evidence.itertuples())
    assert set(model.to_pandas("lineage").query(f"kind == 'split' and parent == {sea}").child) == set(parts[1:])
    model.update(corpus([2005]))
    assert (themes_by_topic(model), model.summary["new_events"]) == (found, [])


def test_a_split_into_too_many_parts_changes_nothing(model, capsys):
    before = model.to_arrow("yardstick")
    assert main(["topics", model.location, "--topic", str(min(themes_by_topic(model))), "--split", "100"]) == 2
    assert "Ask for fewer" in capsys.readouterr().err
    assert model.to_arrow("yardstick") == before


def test_a_chosen_number_of_themes_is_fitted_to_the_documents_and_lasts(tmp_path):
    model = SDDM(time_col="year").fit(FIRST, tmp_path / "model")
    assert main(["topics", model.location, "--set-themes", "3"]) == 0
    of_topic, themes = themes_by_topic(model), model.to_pandas("themes")
    families = themes.topic_id.map(of_topic).groupby(themes.theme_id).agg(lambda own: frozenset().union(*own))
    assert set(families) == set(map(frozenset, FAMILIES.values()))
    model.update(corpus([2005], [*FAMILY_OF, "leak", "leak"]))
    assert set(model.to_pandas("themes").theme_id) == set(themes.theme_id)
    with pytest.raises(UserError, match="cannot have 50 themes"):
        model.set_themes(50)
