import numpy as np
import pytest

from sddm_spark.statistics.overdispersion import PERSISTENCE, inflation, overdispersion


@pytest.mark.parametrize(("one", "gap", "other"), [(1, 0, 1), (20, 0, 1), (7, 3, 12)])
def test_the_inflation_is_that_of_the_covariance_matrix(one, gap, other):
    slow, times = 1.5, np.arange(one + gap + other)
    covariance = slow * PERSISTENCE ** np.abs(times[:, None] - times) + (1 - slow * (1 - PERSISTENCE)) * np.eye(
        len(times)
    )
    contrast = np.r_[np.full(one, -1 / one), np.zeros(gap), np.full(other, 1 / other)]
    assert inflation(slow, one, gap, other) == pytest.approx(contrast @ covariance @ contrast / (contrast @ contrast))


@pytest.mark.parametrize("factor", [1, 4])
def test_trials_that_come_in_clusters_are_overdispersed_by_their_size(factor):
    shares = np.random.default_rng(0).binomial(4000 // factor, 0.05, (60, 20)) * factor / 4000
    assert overdispersion(shares, np.full(shares.shape, 4000.0)) == pytest.approx(factor, rel=0.35)
