from itertools import combinations, pairwise

import numpy as np
import pytest

from sddm_spark.statistics.change_points import Series, find_changes, recent_change
from sddm_spark.statistics.segments import best_cuts, log_likelihood

TRIALS = 2000


def drawn(rng, shares):
    size = len(shares)
    return Series(rng.binomial(TRIALS, shares) / TRIALS, np.full(size, float(TRIALS)), np.ones(size), 1.0, 0.0)


@pytest.mark.parametrize("periods", [4, 24, 100])
def test_in_level_series_a_p_value_is_small_no_more_often_than_it_says(periods):
    rng = np.random.default_rng(periods)
    level = [drawn(rng, np.full(periods, 0.015)) for _ in range(3000)]
    searched = [min((change.p_value for change in find_changes(series)), default=1) for series in level]
    recent = [step.p_value if (step := recent_change(series, [])) else 1 for series in level]
    for p_values in searched, recent:
        assert np.mean(np.array(p_values) < 0.01) <= 0.012
        assert np.mean(np.array(p_values) < 0.04) <= 0.04


def test_the_range_of_dates_holds_a_weak_steps_date_nine_times_in_ten():
    rng = np.random.default_rng(0)
    runs = [find_changes(drawn(rng, np.repeat([0.015, 0.021], 20))) for _ in range(1000)]
    found = [changes[0] for changes in runs if len(changes) == 1 and not changes[0].is_trend]
    assert len(found) > 700
    assert 0.9 <= np.mean([change.earliest <= 20 <= change.latest for change in found]) < 0.99


def test_a_trend_is_told_from_a_step():
    rng = np.random.default_rng(0)
    trends = [find_changes(drawn(rng, np.linspace(0.005, 0.04, 36))) for _ in range(50)]
    steps = [find_changes(drawn(rng, np.repeat([0.01, 0.03], 18))) for _ in range(50)]
    assert sum(len(found) == 1 and found[0].until - found[0].period >= 24 for found in trends) >= 45
    assert sum([(change.period, change.until) for change in found] == [(18, 18)] for found in steps) >= 45


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_best_of_all_partitions(seed):
    rng = np.random.default_rng(seed)
    trials = rng.integers(20, 200, 9).astype(float)
    hits = rng.binomial(trials.astype(int), rng.choice([0.1, 0.3], 9)).astype(float)

    def score(cuts):
        return sum(log_likelihood(hits[a:b].sum(), trials[a:b].sum()) - 3 for a, b in pairwise(cuts))

    every = ([0, *inner, 9] for size in range(9) for inner in combinations(range(1, 9), size))
    assert best_cuts(hits, trials, 3.0) == max(every, key=score)
