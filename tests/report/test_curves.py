import numpy as np
import pytest

from sddm_spark.report.axis import read_axis
from sddm_spark.report.curves import Curves
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.topics import find_topic
from tests.report.models import MARKUP, story_model


def test_pooled_periods_have_their_mean_by_documents_and_a_narrower_interval():
    share = np.array([0.1, 0.1, 0.1, 0.1, np.nan, 0.2, 0.6])
    pooled = Curves(share, share - 0.04, share + 0.08).pooled(np.array([5, 5, 5, 5, 9, 3, 1]), np.array([0, 4]))
    assert pooled.share == pytest.approx([0.1, 0.3])
    assert (pooled.low[0], pooled.high[0]) == pytest.approx((0.08, 0.14))


def test_a_column_that_holds_a_first_estimate_has_no_interval():
    pooled = Curves(np.array([0.1, 0.3]), np.array([np.nan, 0.2]), np.array([np.nan, 0.4])).overall(np.ones(2))
    assert pooled.share == pytest.approx(0.2)
    assert np.isnan([pooled.low, pooled.high]).all()


def test_a_negligible_share_is_zero_and_less_sure_among_fewer_documents(story):
    shares = GroupShares(story, read_axis(story), [find_topic(story, 3)])
    curve = shares.of_group(MARKUP)[0]
    assert shares.sizes[shares.index(MARKUP)] == pytest.approx([250] * 5 + [10])
    assert curve.share.tolist() == [0] * 6
    assert curve.high == pytest.approx([3 / 250] * 5 + [3 / 10])


def test_an_unmeasured_period_has_the_first_estimate_or_nothing(tmp_path):
    store = story_model(tmp_path, unmeasured=2)
    curves = GroupShares(store, read_axis(store), [find_topic(store, 2), find_topic(store, 13)]).of_group("north")
    np.testing.assert_allclose(curves.share[:, :3], [[0.1, 0.1, 0.2], [np.nan, np.nan, 0]])
    assert np.isnan(curves.low[:, :2]).all()
