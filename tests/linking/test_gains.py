import numpy as np
import pytest

from sddm_spark.linking.gains import CosineGains, PublishedGains
from sddm_spark.linking.matching import Offer
from tests.linking.posterior import METHODS, Case


def offer(products, members=0, groups_taken=1):
    """Unit local topics and unit sums, so that the (K, L) products are cosines."""
    products = np.array(products, float)
    local, topics = products.shape
    members = np.broadcast_to(members, topics)
    return Offer(0, groups_taken, np.arange(topics), members, np.ones(topics), np.ones(local), products)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", METHODS)
def test_summed_gains_are_the_log_posterior_up_to_a_constant(method, seed):
    case, offers = Case.random(method, seed), []
    matching = case.matching(lambda offer: offers.append(offer) or case.gains()(offer))
    matching.solve(0, None).step(0, len(case.local))
    joining, founding = case.gains()(offers[-1])
    column = offers[-1].topics.tolist().index

    gaps = []
    for assigned in case.alternatives(matching.assigned, 0):
        joined = sum(joining[k, column(topic)] for k, topic in enumerate(assigned[0]) if topic < 100)
        founders = [k for k, topic in enumerate(assigned[0]) if topic >= 100]
        founded = sum(founding[k, rank] for rank, k in enumerate(founders))
        gaps.append(case.log_posterior(assigned, 0) - joined - founded)

    assert len(gaps) > 6
    assert np.ptp(gaps) < 1e-9


@pytest.mark.parametrize(("method", "odds"), [("sdm", [9 / 21, 0.5]), ("dm", [9 / 21, 0.5]), ("sddm", [10 / 21, 0.55])])
def test_popularity_counts_no_higher_than_ten(method, odds):
    uses = np.array([9, 10, 11, 25])
    gains = PublishedGains(method, 1.0, 1.0, uses[None], np.array([30]))

    joining, _ = gains(offer(np.ones((1, 4)), members=uses, groups_taken=30))

    np.testing.assert_allclose(joining[0], 1 + np.log([odds[0], odds[1], odds[1], odds[1]]))


@pytest.mark.parametrize(
    ("topics", "local", "offered"), [(100, 5, 5), (247, 5, 3), (249, 5, 1), (250, 5, 1), (400, 5, 1), (0, 260, 260)]
)
def test_new_topics_are_offered_up_to_saturation_then_one_at_a_time(topics, local, offered):
    gains = PublishedGains("sddm", 2.0, 2.0, np.ones((1, topics), int), np.array([3]))

    assert gains(offer(np.zeros((local, topics))))[1].shape == (local, offered)


def test_a_bonus_settles_a_near_tie_but_lifts_nothing_over_the_threshold():
    joining, founding = CosineGains(0.3, np.array([0.0, 0.1]))(offer([[0.6, 0.55], [0.1, 0.25]]))

    assert joining[0, 1] > joining[0, 0] > founding.max()
    assert joining[1].max() < founding.min()
    assert founding.shape == (2, 2)
