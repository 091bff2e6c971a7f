"""Subjects that the sample is too small to show."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from sddm_spark import SDDM
from sddm_spark.history.remeasuring import measured
from sddm_spark.history.updating import advance
from tests.corpora import contents
from tests.history import texts

SIZE, SMALL = 2400, 16  # documents a year
USUAL = dict.fromkeys(texts.STEADY, SIZE // len(texts.STEADY))
STORY = {year: USUAL | {"moth": SMALL} for year in (2001, 2002, 2003)}
STORY[2004] = USUAL | {"moth": SMALL, "reef": 40}
SETTINGS = {"group_col": "group", "time_col": "year", "sample_documents": 100}


@pytest.fixture(scope="module", autouse=True)
def _tiny_sample():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sddm_spark.history.sample.CAPACITY", 60_000)
        patch.setattr("sddm_spark.pipeline.search.BUCKET", 100)
        yield


@pytest.fixture(scope="module")
def documents():
    return texts.corpus(STORY)


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    words = tmp_path_factory.mktemp("words") / "words.txt"
    words.write_text("\n".join(texts.COMMON + [word for theme in STORY[2004] for word in texts.words(theme)]))
    return SETTINGS | {"vocabulary": str(words), "until": 2003}


@pytest.fixture(scope="module")
def model(documents, settings):
    return SDDM(**settings, tasks=1).fit(documents)


def test_a_subject_that_the_sample_lacks_is_found_measured_and_quoted(model):
    topics = texts.topics(model)
    assert {theme: len(ids) for theme, ids in topics.items()} == dict.fromkeys(STORY[2001], 1)
    assert texts.curve(model, "moth").documents.tolist() == pytest.approx([SMALL] * 3, rel=0.2)
    quoted = model.to_pandas("evidence").query(f"topic_id == {topics['moth'][0]}")
    assert set(quoted.period) == {"2001", "2002", "2003"}
    assert quoted.document_id.str.startswith("moth").all()
    assert not len(model.to_arrow("events"))


def test_without_the_search_it_is_missed(documents, settings, monkeypatch):
    monkeypatch.setattr("sddm_spark.pipeline.hindsight.small_subjects", lambda *_: None)
    assert "moth" not in texts.topics(SDDM(**settings).fit(documents))


def test_a_small_topic_that_the_matcher_confirmed_is_learned_again_from_all_its_documents(settings, monkeypatch):
    def blurred(stored, run, options):
        """As a sample with few of their documents may have it: two subjects in the topic of one's trajectory."""
        state = advance(stored, run, options)
        confirmed = run.sums.topics(run.sums.confirmed, 1, len(state.topics.background))
        moth, reef = (int(confirmed.counts[:, [words.index(texts.words(t)[0])]].argmax()) for t in ("moth", "reef"))
        steady = state.topics[np.flatnonzero(~np.isin(state.topics.ids, confirmed.ids[[moth, reef]]))]
        lump = confirmed.counts[moth] + confirmed.counts[reef]
        topics = steady.beside(confirmed.ids[[moth]], lump * np.float32(1500 / lump.sum()))
        return measured(None, replace(state, topics=topics[np.argsort(topics.ids)]), np.zeros(0, bool), 1)

    words = Path(settings["vocabulary"]).read_text().split()
    monkeypatch.setattr("sddm_spark.pipeline.hindsight.advance", blurred)
    monkeypatch.setattr("sddm_spark.topic_model.residuals.DOUBTFUL", 0.05)
    documents = texts.corpus(dict.fromkeys((2001, 2002, 2003), USUAL | {"moth": 25, "reef": 25}))
    monkeypatch.setattr("sddm_spark.topic_model.tiny.TINY", 0.15)
    model = SDDM(**settings | {"sample_documents": None}).fit(documents)
    [moth], [reef] = (texts.topics(model)[theme] for theme in ("moth", "reef"))
    assert {moth, reef} & set(model.to_arrow("trajectories")["topic_id"].to_pylist())
    assert set(model.to_pandas("yardstick").query("found_tiny").topic_id) == {moth, reef}


def test_a_tiny_subject_is_still_measured_sparingly_after_an_update(documents, settings, monkeypatch):
    monkeypatch.setattr("sddm_spark.topic_model.tiny.TINY", 0.3)
    model = SDDM(**settings).fit(documents)
    moth = texts.topics(model)["moth"]
    model.update(documents.filter(pc.field("year") == 2004), until=2004)
    assert set(moth) <= set(model.to_pandas("yardstick").query("found_tiny").topic_id)


def test_a_chosen_number_of_topics_is_not_added_to(documents, settings):
    assert "moth" not in texts.topics(SDDM(**settings, topics=len(USUAL)).fit(documents))


def test_an_update_keeps_it_and_finds_another(documents, model, copy):
    updated = copy(model).update(documents.filter(pc.field("year") == 2004), until=2004)
    assert texts.topics(updated)["moth"] == texts.topics(model)["moth"]
    assert texts.curve(updated, "moth").documents.tolist() == pytest.approx([SMALL] * 4, rel=0.2)
    assert texts.curve(updated, "reef").documents.tolist() == pytest.approx([0, 0, 0, 40], rel=0.2, abs=1)
    assert set(updated.to_pandas("events").topic_id) <= set(texts.topics(updated)["reef"])


def test_one_that_an_update_finds_is_not_taken_for_new_where_the_sample_cannot_tell(documents, settings):
    model = SDDM(**settings | {"until": 2001}).fit(documents)
    assert "moth" not in texts.topics(model)
    model.update(documents, until=2003)
    assert texts.curve(model, "moth").documents.tolist()[1:] == pytest.approx([SMALL] * 2, rel=0.2)
    assert not len(model.to_arrow("events"))


def test_the_tables_do_not_depend_on_the_order_or_the_division_of_the_rows(documents, settings, model):
    shuffled = documents.take(np.random.default_rng(0).permutation(len(documents)))
    in_pieces = pa.Table.from_batches(shuffled.to_batches(700))
    assert contents(SDDM(**settings, tasks=3).fit(in_pieces)) == contents(model)


@pytest.mark.platform
def test_sparks_executors_find_the_same(documents, settings, model, spark):
    assert contents(SDDM(**settings, engine="spark", memory=0).fit(documents)) == contents(model)
