import numpy as np
import pytest

from sddm_spark.history.remeasuring import with_founding_variance
from sddm_spark.history.shares import shares_of
from sddm_spark.history.tables import Story
from sddm_spark.statistics.intervals import wilson
from tests.history import measured


@pytest.fixture(scope="module")
def truth():
    return measured.truth()


def coverage(rows, truth):
    rows = rows.to_pandas().query("topic_id >= 0")
    true = truth[rows.topic_id]
    return ((rows.low <= true) & (true <= rows.high)).mean()


def test_wilson_gives_the_textbook_interval():
    low, high = wilson(np.array([0.0, 0.2]), np.array([10.0, 50.0]))
    assert low == pytest.approx([0, 0.1124], abs=1e-4)
    assert high == pytest.approx([0.2775, 0.3304], abs=1e-4)


@pytest.mark.parametrize("sources", [25, 150, 800])
def test_an_interval_holds_the_truth_19_times_in_20(truth, sources):
    rng = np.random.default_rng(sources)
    story = measured.story([measured.passages(rng, sources) for _ in range(120)])
    assert 0.925 < coverage(story.history(), truth) < 0.985
    assert 0.91 < coverage(story.group_history(), truth) < 0.99


def test_shares_sum_to_one_in_every_period_and_group():
    rng = np.random.default_rng(0)
    story = measured.story([measured.passages(rng, 60) for _ in range(4)])
    assert story.history().to_pandas().groupby("period").share.sum().tolist() == pytest.approx([1] * 4)
    assert story.group_history().to_pandas().groupby(["period", "group"]).share.sum().tolist() == pytest.approx(
        [1] * 16
    )


def test_repeating_every_passage_narrows_nothing():
    periods = [measured.passages(np.random.default_rng(seed), 80) for seed in range(3)]
    once = measured.story(periods).history()
    five_times = measured.story([[np.repeat(part, 5, axis=0) for part in period] for period in periods]).history()
    assert five_times["low"].to_pylist() == pytest.approx(once["low"].to_pylist())


def test_passages_that_belong_together_unknown_to_the_model_widen_the_interval(truth):
    rng = np.random.default_rng(0)
    periods = [measured.passages(rng, 200) for _ in range(60)]
    unlinked = measured.story([(np.arange(len(source)), group, parts) for source, group, parts in periods])
    assert 0.9 < coverage(unlinked.history(), truth) < 0.985


def test_a_thin_period_has_a_wider_interval():
    rng = np.random.default_rng(1)
    low, high = measured.story([measured.passages(rng, size) for size in (400, 400, 4)]).curves.bounds()
    assert np.median((high - low)[2] / (high - low)[0]) > 4


def test_merged_topics_add_their_shares_and_get_an_interval_of_their_own(truth):
    rng = np.random.default_rng(2)
    apart = measured.story([measured.passages(rng, 150) for _ in range(100)])
    merged = Story(apart.hindsight, {1: 0}, measured.WORDS)
    assert merged.curves.shares[:, 0] == pytest.approx(apart.curves.shares[:, :2].sum(axis=1))
    low, high = (bound[:, 0] for bound in merged.curves.bounds())
    assert 0.88 <= ((low <= truth[:2].sum()) & (truth[:2].sum() <= high)).mean() < 1
    assert (high - low < np.ptp(apart.curves.bounds(), axis=0)[:, :2].sum(axis=1)).all()


def test_a_topic_is_half_as_sure_in_the_period_that_founded_it_and_no_other_is():
    rng = np.random.default_rng(0)
    before = measured.story([measured.passages(rng, 400) for _ in range(4)])
    state = before.hindsight
    after = shares_of(with_founding_variance(state, state.topics.ids[:2], state.periods[-1:]), before.columns)
    ratios = (after.dispersion / before.curves.dispersion)[:, :-1]
    assert 1.5 < np.median(ratios[-1, 2:]) < 2.5
    assert (ratios[:-1] == 1).all()
    assert (ratios[:, :2] == 1).all()
