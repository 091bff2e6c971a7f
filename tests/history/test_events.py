from itertools import combinations, pairwise

import numpy as np
import pytest
from sddm_spark.history.segments import best_cuts, log_likelihood

from sddm_spark.history.events import q_values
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


def test_nor_does_running_again_after_every_period():
    alarmed = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        periods = [measured.passages(rng, 80) for _ in range(24)]
        alarmed += any(len(measured.story(periods[:end]).events) for end in range(2, 25))
    assert alarmed <= 1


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


def test_the_range_of_dates_holds_a_weak_steps_date():
    runs = [events([1] * 20 + [1.7] * 20, seed, sources=150)[1] for seed in range(30)]
    found = [rows[0] for rows in runs if rows]
    assert len(found) >= 24
    assert np.mean([row["earliest"] <= "120" <= row["latest"] for row in found]) >= 0.85
    assert any(row["earliest"] < row["latest"] for row in found)


def test_a_thin_or_unfinished_last_period_is_not_news():
    factors = [1] * 10 + [30]
    assert events(factors)[0] == [("rose", 10)]
    assert not events(factors, sources=[500] * 10 + [60])[0]
    assert not events(factors, open_period="110")[0]


def test_the_group_that_drove_a_change_is_named_and_a_general_change_names_none():
    assert events([1] * 8 + [10] * 8, group=2)[1][0]["groups"][0] == "south"
    assert events([1] * 8 + [4] * 8)[1][0]["groups"] == []


def test_q_values_are_benjamini_and_hochbergs():
    assert q_values([0.01, 0.001, 0.012], 10) == pytest.approx([0.04, 0.01, 0.04])


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_best_of_all_partitions(seed):
    rng = np.random.default_rng(seed)
    trials = rng.integers(20, 200, 9).astype(float)
    hits = rng.binomial(trials.astype(int), rng.choice([0.1, 0.3], 9)).astype(float)

    def score(cuts):
        return sum(log_likelihood(hits[a:b].sum(), trials[a:b].sum()) - 3 for a, b in pairwise(cuts))

    every = ([0, *inner, 9] for size in range(9) for inner in combinations(range(1, 9), size))
    assert best_cuts(hits, trials, 3.0) == max(every, key=score)
