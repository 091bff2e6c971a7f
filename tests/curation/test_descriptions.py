import pyarrow as pa

from sddm_spark.curation.descriptions import lasting, story_of
from sddm_spark.curation.tables import Steering
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.pipeline import replays
from sddm_spark.tables import SCHEMAS


def table(name, *rows):
    return pa.Table.from_pylist(list(rows), SCHEMAS[name])


def labelled(topics, theme):
    return {
        "topics": table("topics", *({"topic_id": topic, "label": label} for topic, label in enumerate(topics))),
        "theme_members": table("theme_members", {"theme_id": 0, "topic_id": 0, "label": theme}),
    }


WRITTEN = table(
    "descriptions",
    {"subject": "topic", "topic_id": 0, "name": "Churches"},
    {"subject": "topic", "topic_id": 1, "name": "Storms"},
    {"subject": "theme", "theme_id": 0, "name": "Faith"},
    {"subject": "story", "topic_id": 0, "period": "2018", "name": "Schism"},
    {"subject": "story", "topic_id": 0, "period": "2020", "name": "Visit"},
)


def test_a_name_lapses_when_its_label_loses_its_first_term():
    before = labelled(["Pope, Ukraine", "storm, Dorian"], "Pope, church") | {"descriptions": WRITTEN}
    assert lasting(before, before) == WRITTEN
    after = labelled(["Ukraine, invasion", "tropical storm, landfall"], "Ukraine, church")
    assert lasting(before, after)["name"].to_pylist() == ["Storms", "Schism", "Visit"]


def test_a_replay_takes_away_the_names_of_lost_topics_and_of_its_own_stories():
    steering = Steering.of(None).replace(**labelled(["Pope", "storm"], "Pope"), descriptions=WRITTEN)
    forward = table("topics", {"topic_id": 0, "first_period": "2016"}, {"topic_id": 1, "first_period": "2019"})
    after = replays.follow(None, steering, forward, TrajectorySums(), "2019").steering.tables["descriptions"]
    assert after["name"].to_pylist() == ["Churches", "Faith", "Schism"]
    assert replays.with_ids(after, {0: 7})["topic_id"].to_pylist() == [7, None, 7]


def test_a_story_is_found_by_a_date_that_its_event_allows_unless_another_has_it_too():
    rise = {"theme_id": None, "topic_id": 3, "period": "2019", "earliest": "2018", "latest": "2019", "until": "2020"}
    events = [rise | {"story": 5}, rise | {"theme_id": 1, "story": 6}, rise | {"topic_id": 4, "story": 7}]
    key = {"theme_id": None, "topic_id": 3}
    assert [story_of(key | {"period": str(year)}, events) for year in range(2017, 2022)] == [None, 5, 5, 5, None]
    assert story_of({"theme_id": 1, "topic_id": None, "period": "2019"}, events) == 6
    assert story_of(key | {"period": "2019"}, [*events, rise | {"story": 8}]) is None
