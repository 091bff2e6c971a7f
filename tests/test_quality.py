"""What the defaults must reach on real and planted text, by the independent scorer beside the reference data."""

import json
import sys
from collections import defaultdict

import pytest

from sddm_spark import SDDM
from tests.commands import run
from tests.corpora import read

pytestmark = pytest.mark.platform
UN = {"text_col": "text", "time_col": "year", "period": "year"}


def scored(shared, kind, model, *arguments):
    return json.loads(
        run(sys.executable, shared / "tools/score.py", kind, model.location, *arguments, cwd=shared).stdout
    )


@pytest.fixture(scope="module")
def passages(shared):
    return shared / "data/ungd/passages.parquet"


def test_un_topics_predict_well_and_are_coherent_by_region_or_by_country(shared, passages):
    files = shared / "data/ungd/passages.parquet", shared / "data/ungd/vocabulary.txt"
    region, country = (
        scored(shared, "real", SDDM(**UN, group_col=group, until=2021, vocabulary=files[1]).fit(passages), *files)
        for group in ("region", "country")
    )
    assert region["live_topics"] <= 200
    assert region["perplexity"] <= 1290
    assert region["npmi"] >= 0.125
    assert region["diversity"] >= 0.55
    assert region["duplicates"] <= 0.03
    assert country["perplexity"] <= 1.05 * region["perplexity"]


@pytest.mark.parametrize(
    ("options", "off", "f1", "births"),
    [
        ("", 0.05, 0.98, 0.95),
        ("--seed 1 --length 30 --documents 800 --periods 20", 0.05, 0.98, 0.95),
        ("--seed 2 --noise 0.65 --length 50 --topics 80 --documents 300 --periods 40 --drift 0.3", 0.05, 0.98, 0.95),
    ],
)
def test_planted_trajectories_are_recovered(shared, tmp_path, options, off, f1, births):
    run(sys.executable, shared / "tools/planted.py", tmp_path, *options.split(), cwd=tmp_path)
    method = SDDM(group_col="category", time_col="month", vocabulary=tmp_path / "vocabulary.txt")
    scores = scored(shared, "planted", method.fit(tmp_path / "documents"), tmp_path)
    assert scores["topics"] == pytest.approx(scores["planted"], rel=off)
    assert scores["f1"] >= f1
    assert scores["births"] >= births


def test_the_un_debates_show_the_pandemic_apartheid_and_climate(debates):
    confirmed = {topic["topic_id"]: topic["top_words"] for topic in read(debates, "topics") if topic["confirmed"]}
    rows = debates._store.read("trajectories", columns=["topic_id", "period", "share", "top_words"]).to_pylist()
    history = read(debates, "history")

    def main_topic(word, least=0.6):
        """The topic that has most of the weight of the word's trajectories."""
        weights = defaultdict(float)
        for row in rows:
            if row["topic_id"] in confirmed and word in row["top_words"][:5]:
                weights[row["topic_id"]] += row["share"]
        topic = max(weights, key=weights.get)
        assert weights[topic] > least * sum(weights.values()), (word, weights)
        return topic

    def first_seen(topic):
        return min(int(row["period"]) for row in rows if row["topic_id"] == topic)

    def mean(topics, first, last):
        shares = [row["share"] for row in history if row["topic_id"] in topics and first <= int(row["period"]) <= last]
        return sum(shares) / (last + 1 - first)

    assert first_seen(main_topic("covid-19", least=0)) == 2020
    # The history may part Namibia, which was free by 1990, from South Africa itself. Either can keep the trajectory.
    apartheid = {topic for topic, words in confirmed.items() if {"apartheid", "africa"} <= set(words)}
    assert mean({main_topic("apartheid")}, 1980, 1989) > 0.005
    assert mean(apartheid, 1980, 1989) > mean(apartheid, 1990, 1993) > 0.005 > 3 * mean(apartheid, 1997, 2022)
    climate = main_topic("climate")
    assert 1986 <= first_seen(climate) <= 1995
    assert mean({climate}, 2015, 2022) > 2 * mean({climate}, 1990, 1999) > 0
