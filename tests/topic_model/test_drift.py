"""Subjects that change their words, and subjects that only follow one another."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from sddm_spark import SDDM
from sddm_spark.history.totals import UNIT
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import NEW
from tests.history import texts
from tests.history.texts import COMMON, STEADY

YEARS = range(2001, 2025)


def drifting(years=YEARS):
    """Shipping gives up three of its forty words a year, so that after fourteen years it has none of the first."""
    pool, rng = texts.words("ship", 120), np.random.default_rng(0)
    others = texts.corpus({year: {name: 30 for name in STEADY if name != "ship"} for year in years}).to_pandas()
    rows = []
    for year in years:
        own = pool[3 * (year - 2001) :][:40]
        rows += [
            {"id": f"ship-{year}-{n}", "year": year, "text": " ".join([*rng.choice(own, 27), *rng.choice(COMMON, 18)])}
            for n in range(60)
        ]
    return pd.concat([others.drop(columns="group"), pd.DataFrame(rows)], ignore_index=True)


@pytest.fixture(scope="module")
def drifted():
    return SDDM().fit(drifting())


def test_a_subject_that_replaces_all_its_words_is_one_steady_topic(drifted):
    assert {theme: len(ids) for theme, ids in texts.topics(drifted).items()} == dict.fromkeys(STEADY, 1)
    events = drifted.to_pandas("events")
    assert set(events.kind) == {"reworded"}
    assert set(events.topic_id) == set(texts.topics(drifted)["ship"])
    share = texts.curve(drifted, "ship").share
    assert share.max() < 1.25 * share.min()


def test_a_wording_that_the_search_for_small_subjects_finds_is_no_new_topic(monkeypatch, tmp_path):
    def search(corpus, groups, state, *_):
        """Finds the shipping of one year."""
        ship = state.proportions[:, masses(state.topics.counts[:, ship_words]) > 100].sum(axis=1).A1 > UNIT / 2
        own = state.sample.documents.counts[ship & (state.sample.periods == 11)]
        return replace(state.topics, ids=np.array([NEW]), counts=5 * sp.csr_matrix(own.sum(axis=0)))

    documents = drifting()
    words = sorted({word for text in documents.text for word in text.split()})
    ship_words = np.flatnonzero(np.char.startswith(words, "ship"))
    monkeypatch.setattr("sddm_spark.pipeline.hindsight.LEARNED_ENTRIES", 0)
    monkeypatch.setattr("sddm_spark.pipeline.hindsight.small_subjects", search)
    (path := tmp_path / "words.txt").write_text("\n".join(words))
    model = SDDM(vocabulary=str(path)).fit(documents)
    assert len(texts.topics(model)["ship"]) == 1
    assert set(model.to_pandas("events").kind) == {"reworded"}


def test_its_words_are_those_of_each_period(drifted):
    (ship,) = texts.topics(drifted)["ship"]
    rows, pool = drifted.to_pandas("word_history").query(f"topic_id == {ship}"), texts.words("ship", 120)
    assert len(rows) == len(YEARS)
    for period, words in zip(rows.period, rows.top_words, strict=True):
        assert set(words) <= set(pool[3 * (int(period) - 2001) :][:40])
    for event in drifted.to_pandas("events").itertuples():
        assert max(map(pool.index, event.former_words)) < min(map(pool.index, event.words))


def test_it_stays_one_topic_when_the_years_come_one_by_one():
    documents = drifting()
    model = SDDM().fit(documents[documents.year <= 2006])
    first = texts.topics(model)
    for year in range(2008, 2025, 2):
        model.update(documents[documents.year.between(year - 1, year)])
        assert texts.topics(model) == first
    assert set(model.to_pandas("events").kind) == {"reworded"}


def test_a_sudden_change_of_words_says_which_came_and_which_went():
    documents = texts.corpus(dict.fromkeys(YEARS[:12], STEADY)).to_pandas()
    later, (old, new) = documents.year >= 2007, (texts.words(name)[1:6] for name in ("ship", "tank"))
    documents.loc[later, "text"] = documents.text[later].replace(dict(zip(old, new, strict=True)), regex=True)
    model = SDDM().fit(documents)
    (event,) = model.to_arrow("events").to_pylist()
    assert (event["kind"], event["period"], [event["topic_id"]]) == ("reworded", "2007", texts.topics(model)["ship"])
    assert (set(event["words"]), set(event["former_words"])) == (set(new), set(old))


@pytest.mark.parametrize("overlap", [0, 3])
def test_one_epidemic_after_another_is_two_though_they_share_words_and_their_sum_is_steady(overlap):
    first = {year: int(np.clip((2007 - year + overlap / 2) / (overlap + 0.5), 0, 1) * 40) for year in YEARS[:12]}
    documents = texts.corpus({year: STEADY | {"pest": n, "pox": 40 - n} for year, n in first.items()}).to_pandas()
    shared = {texts.words(name)[n]: texts.words("sick")[n] for name in ("pest", "pox") for n in range(3, 40, 3)}
    model = SDDM().fit(documents.assign(text=documents.text.replace(shared, regex=True)))
    found, events = texts.topics(model), model.to_pandas("events")
    assert events.set_index("topic_id").kind.to_dict() == {found["pest"][0]: "ended", found["pox"][0]: "born"}


def test_shorter_documents_are_no_change_of_subject():
    documents, rng = texts.corpus(dict.fromkeys(YEARS[:8], STEADY)).to_pandas(), np.random.default_rng(0)
    themes = documents.id.str[:4]
    lengths = np.where(documents.year < 2005, 90, 15)
    model = SDDM().fit(documents.assign(text=[texts.text(rng, *each) for each in zip(themes, lengths, strict=True)]))
    assert len(texts.topics(model)) == len(STEADY)
    assert not len(model.to_arrow("events"))
