from dataclasses import replace

import numpy as np
import pytest

from sddm_spark.history.tables import Story
from tests.history import measured

TOPIC = 5


def events(factors, seed=0, sources=500, **options):
    """One small topic's events, as (kind, position), when its odds follow `factors`; and their rows."""
    rng, sizes = np.random.default_rng(seed), np.broadcast_to(sources, len(factors))
    group = options.pop("group", None)
    periods = [
        measured.passages(rng, size, measured.tilt(TOPIC, each), group)
        for each, size in zip(factors, sizes, strict=True)
    ]
    rows = [row for row in measured.story(periods, **options).events.to_pylist() if row["topic_id"] == TOPIC]
    return [(row["kind"], int(row["period"]) - 100) for row in rows], rows


@pytest.mark.parametrize("sources", [15, 200])
def test_where_nothing_changes_one_run_in_twenty_announces_anything(sources):
    rngs = map(np.random.default_rng, range(60))
    runs = [measured.story([measured.passages(rng, sources) for _ in range(30)]).events for rng in rngs]
    assert sum(len(found) > 0 for found in runs) <= 3


def test_a_stream_that_is_tested_after_every_period_keeps_to_its_rate_of_false_alarms():
    alarms = 0
    for rng in map(np.random.default_rng, range(12)):
        periods = [measured.passages(rng, 80) for _ in range(24)]
        found = (measured.story(periods[:end]).events.to_pylist() for end in range(2, 25))
        alarms += len({(event["topic_id"], event["period"]) for events in found for event in events})
    assert alarms <= 0.025 * 12 * 23


def test_shares_that_wander_about_a_fixed_level_raise_few_events():
    def wandering(rng):
        logs = rng.normal(0, 0.3, measured.TOPICS)
        for _ in range(40):
            logs = 0.7 * logs + rng.normal(0, 0.3 * np.sqrt(1 - 0.7**2), measured.TOPICS)
            yield measured.passages(rng, 500, np.exp(logs))

    assert sum(len(measured.story(list(wandering(np.random.default_rng(seed)))).events) for seed in range(10)) <= 10


def test_documents_that_belong_together_unknown_to_the_model_raise_few_alarms():
    def unlinked(rng):
        source, group, proportions = measured.passages(rng, 200)
        return np.arange(len(source)), group, proportions

    runs = [measured.story([unlinked(rng) for _ in range(40)]).events for rng in map(np.random.default_rng, range(10))]
    assert sum(map(len, runs)) <= 6


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ([1] * 8 + [3] * 8, [("rose", 8)]),
        ([3] * 8 + [1] * 8, [("fell", 8)]),
        ([0] * 5 + [1] * 7, [("born", 5)]),
        ([1] * 5 + [0] * 4 + [1] * 4, [("ended", 5), ("returned", 9)]),
        ([1] * 9 + [5] + [1] * 9, [("rose", 9), ("fell", 10)]),
        ([1] * 12 + [4], [("rose", 12)]),
        ([0.5] * 9 + [2] * 9 + [7] * 9, [("rose", 9), ("rose", 18)]),
    ],
)
def test_steps_and_bursts_are_named_and_dated(factors, expected):
    assert events(factors)[0] == expected


@pytest.mark.parametrize("seed", range(4))
def test_a_slow_climb_is_one_event_that_spans_it(seed):
    found, rows = events([1] * 6 + list(np.linspace(1, 6, 24)) + [6] * 6, seed, sources=1500)
    assert [kind for kind, _ in found] == ["rose"]
    assert int(rows[0]["period"]) < 114
    assert int(rows[0]["until"]) > 119
    assert rows[0]["after"] > 3 * rows[0]["before"]


def test_a_thin_or_unfinished_last_period_is_not_news():
    factors = [1] * 10 + [30]
    assert events(factors)[0] == [("rose", 10)]
    assert not events(factors, sources=[500] * 10 + [60])[0]
    assert not events(factors, open_period="110")[0]


def test_the_group_that_drove_a_change_is_named_and_a_general_change_names_none():
    assert events([1] * 8 + [10] * 8, group=2)[1][0]["groups"][0] == "south"
    assert events([1] * 8 + [4] * 8)[1][0]["groups"] == []


def caveats(periods, **options):
    rows = measured.story(periods, **options).events.to_pylist()
    return {row["caveat"] for row in rows if row["topic_id"] == TOPIC}


def test_a_group_that_joins_is_a_change_of_mix_and_one_that_changes_is_not():
    rng = np.random.default_rng(0)

    def with_desk(sources, factor):
        source, _, proportions = measured.passages(rng, 400)
        own, _, theirs = measured.passages(rng, sources, measured.tilt(TOPIC, factor))
        return np.r_[source, 400 + own], np.repeat([0, 1], [len(source), len(own)]), np.r_[proportions, theirs]

    assert caveats([with_desk(sources, 20) for sources in [10] * 8 + [200] * 8]) == {"mix"}
    assert caveats([with_desk(200, factor) for factor in [1] * 8 + [20] * 8]) == {None}


def test_one_source_that_takes_up_a_subject_is_said_to():
    rng, voice = np.random.default_rng(0), 0.9 * np.eye(measured.TOPICS)[[TOPIC] * 50]

    def with_voice(passages):
        source, group, proportions = measured.passages(rng, 300)
        return np.r_[source, [300] * passages], np.r_[group, [0] * passages], np.r_[proportions, voice[:passages]]

    assert caveats([with_voice(passages) for passages in [1] * 60 + [50] * 60]) == {"source"}


def test_what_happens_each_summer_is_the_season_and_what_happens_once_is_not():
    rng = np.random.default_rng(0)
    months = [f"{2020 + number // 12}-{number % 12 + 1:02d}" for number in range(36)]

    def rising_in(chosen):
        return [measured.passages(rng, 300, measured.tilt(TOPIC, 6 if month in chosen else 1)) for month in months]

    assert caveats(rising_in([month for month in months if month[5:] in ("06", "07")]), names=months) == {"season"}
    assert caveats(rising_in(["2022-06", "2022-07"]), names=months) == {None}


def test_documents_that_only_grow_longer_are_said_to():
    rng = np.random.default_rng(0)
    periods = [measured.passages(rng, 500) for _ in range(16)]
    lengths = [np.where((own[2][:, TOPIC] > 0) & (number >= 8), 90, 30) for number, own in enumerate(periods)]
    assert caveats(periods, lengths=np.concatenate(lengths)) == {"length"}


def test_a_theme_tells_its_topics_story_with_their_whole_share():
    rng, members = np.random.default_rng(0), [4, 5, 6]
    tilts = [np.where(np.isin(np.arange(measured.TOPICS), members), factor, 1) for factor in [1] * 8 + [2] * 8]
    story = measured.story([measured.passages(rng, 400, tilt) for tilt in tilts])
    story.themes = Story(story.hindsight, dict.fromkeys(members, 4), measured.WORDS)
    (theme,), rises = story.theme_events.to_pylist(), [row for row in story.events.to_pylist() if row["kind"] == "rose"]
    assert (theme["theme_id"], theme["kind"], theme["period"]) == (4, "rose", "108")
    assert theme["after"] == pytest.approx(story.curves.shares[8:, members].sum(axis=1).mean(), rel=0.02)
    assert [(row["story"], row["story_after"]) for row in rises] == [(theme["story"], theme["after"])] * 3


def test_a_bursts_rise_and_fall_are_one_story_and_two_bursts_are_two():
    rows = events([1] * 6 + [6] + [1] * 8 + [6] + [1] * 4)[1]
    assert rows[0]["story"] == rows[1]["story"] != rows[2]["story"] == rows[3]["story"]


def test_a_guide_is_watched_more_closely():
    rng = np.random.default_rng(0)
    story = measured.story([measured.passages(rng, 500, measured.tilt(11, factor)) for factor in [1] * 12 + [5]])
    guided = replace(story.hindsight, topics=story.hindsight.topics[np.arange(11)], anchors={11: [[11]]})
    guided.guide_counts = story.hindsight.topics.counts[11:]
    (plain,), (watched,) = story.events.to_pylist(), Story(guided, {}, measured.WORDS).events.to_pylist()
    part_by_size = story.curves.shares[:, 11].mean() / story.curves.shares[:, :12].mean(axis=0).sum()
    assert watched["p_value"] == pytest.approx(plain["p_value"] * part_by_size / 0.5, rel=1e-4, abs=0)
