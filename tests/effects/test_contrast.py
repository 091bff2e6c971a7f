import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

from sddm_spark import UserError
from sddm_spark.effects import contrast
from sddm_spark.statistics.word_rates import RateSums
from tests.effects import panel


def found(words):
    return set(words.query("q_value < 0.05")[["topic_id", "side", "word"]].itertuples(index=False, name=None))


def test_each_sides_planted_word_is_found_with_a_passage_of_its_own():
    documents, farming = panel.speeches(), panel.topic_id("farming")
    words = panel.model().contrast(documents, "home", source_col="speaker")
    assert found(words) == {(farming, "rural", "tractor"), (farming, "city", "orchard")}
    for row in words.query("q_value < 0.05").itertuples():
        assert row.passage in set(documents.text[documents.home == row.side])
        assert row.word in row.passage
        assert (row.rate, row.other_rate) == pytest.approx((1000 * (4 + 20 / 12) / 24, 1000 * 20 / 12 / 24), rel=0.15)


def test_one_speakers_habit_passes_for_a_sides_only_without_sources():
    law = panel.topic_id("law")
    assert (law, "city", panel.HABIT) in found(panel.model().contrast(panel.speeches(), "home", law, source_col="none"))
    assert not found(panel.model().contrast(panel.speeches(), "home", law, source_col="speaker"))


def test_the_order_of_rows_and_the_size_of_steps_do_not_matter(monkeypatch):
    whole = panel.model().contrast(panel.speeches(), "party", sides=["c", "a"], source_col="speaker")
    monkeypatch.setattr(contrast, "_STEP", 7)
    shuffled = panel.speeches().sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(
        panel.model().contrast(shuffled, "party", sides=["c", "a"], source_col="speaker"), whole
    )


def test_with_equal_sources_the_test_is_students_on_their_rates():
    first = np.random.default_rng(0).integers(100, 900, size=(2, 6))
    uses = np.zeros((12, 2, 2))
    uses[:6, 0], uses[6:, 1] = (np.column_stack([side, 1000 - side]) for side in first)
    sums = RateSums(uses.sum(axis=0))
    sums.add(uses)
    ours, theirs = sums.differences(), ttest_ind(*first)
    assert (ours.t[0], ours.p_value[0]) == pytest.approx((theirs.statistic, theirs.pvalue))


@pytest.mark.parametrize(
    ("by", "options", "message"),
    [
        ("party", {}, "Choose two with --sides"),
        ("party", {"sides": ["a", "x"]}, "has 'x'"),
        ("hom", {}, "no column 'hom'"),
        ("home", {"topic": 999}, "no topic 999"),
        ("home", {"source_col": "home"}, "too few words or sources"),
    ],
)
def test_a_fault_is_named(by, options, message):
    with pytest.raises(UserError, match=message):
        panel.model().contrast(panel.speeches(), by, **options)
