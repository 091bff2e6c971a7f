import itertools

import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.linking.gains import CosineGains
from sddm_spark.linking.matching import Matching
from tests.linking.posterior import METHODS, Case


def assert_best(case, assigned, group):
    best = max(case.log_posterior(other, group) for other in case.alternatives(assigned, group))
    assert case.log_posterior(assigned, group) == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_sdm_finds_the_assignment_that_brute_force_finds(seed):
    case = Case.random("sdm", seed)

    assigned, _ = case.matching().solve(10, np.random.default_rng(0)).result()

    assert_best(case, assigned, 0)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["dm", "sddm"])
def test_each_groups_step_is_optimal_given_the_others(method, seed):
    case = Case.random(method, seed)
    matching = case.matching().solve(0, None)

    for group in range(3):
        others = [topics.copy() for topics in matching.assigned]
        matching.step(group, 3)
        assert_best(case, matching.assigned, group)
        assert all(np.array_equal(others[j], matching.assigned[j]) for j in range(3) if j != group)


@pytest.mark.parametrize("seed", range(10))
def test_cosine_gains_give_the_assignment_that_brute_force_finds(seed):
    case = Case.random("sdm", seed)
    excess = np.c_[case.local[0] @ case.previous.T - 0.3, np.zeros((len(case.local[0]), 3))]
    rows = np.arange(len(excess))

    (topics,), _ = case.matching(CosineGains(0.3, np.zeros(3))).solve(3, None).result()

    best = max(excess[rows, list(choice)].sum() for choice in itertools.permutations(range(6), len(rows)))
    assert excess[rows, topics].sum() == pytest.approx(best)


@pytest.mark.parametrize("method", METHODS)
def test_assignments_are_one_to_one_and_new_topics_are_numbered_without_gaps(method):
    for seed in range(20):
        case = Case.random(method, seed)

        assigned, total = case.matching().solve(10, np.random.default_rng(seed)).result()

        assert all(len(set(topics)) == len(topics) for topics in assigned)
        assert {*range(len(case.previous)), *np.concatenate(assigned)} == set(range(total))


@pytest.mark.parametrize("method", ["dm", "sddm"])
def test_sweeps_end_where_no_group_would_move_or_else_at_their_limit(method):
    """The published gains can cycle: a group that joins another's new topic changes that group's prior too."""
    limit, cycles = 20, 0
    for seed in range(20):
        case, offers = Case.random(method, seed), []
        matching = case.matching(lambda offer, case=case, offers=offers: offers.append(offer) or case.gains()(offer))

        matching.solve(limit, np.random.default_rng(seed))

        if len(offers) == 3 * (1 + limit):
            cycles += 1
        else:
            assert len(offers) < 3 * (1 + limit)
            assert not any(matching.step(group, 3) for group in range(3))
    assert 0 < cycles < 5


def test_tied_gains_end_after_one_sweep():
    turns, same = itertools.count(), sp.csr_matrix(np.ones((3, 4)))

    def gains(offer):
        next(turns)
        return CosineGains(0.3, np.zeros(0))(offer)

    Matching(sp.csr_matrix((0, 4)), [same] * 4, gains).solve(1000, np.random.default_rng(0))

    assert next(turns) == 2 * 4


def test_the_initial_pass_takes_groups_by_falling_topic_count():
    offers, axes = [], sp.identity(8, format="csr")

    def gains(offer):
        offers.append((offer.group, offer.groups_taken))
        return CosineGains(0.3, np.zeros(0))(offer)

    Matching(axes[:0], [axes[:1], axes[1:3], axes[3:6], axes[6:]], gains).solve(0, None)

    assert offers == [(2, 1), (1, 2), (3, 3), (0, 4)]


def test_there_is_room_for_any_number_of_new_topics():
    axes = sp.identity(40, format="csr")
    groups = [axes[start : start + 2] for start in range(0, 40, 2)] * 2

    matching = Matching(axes[:0], groups, CosineGains(0.3, np.zeros(0))).solve(3, np.random.default_rng(0))
    assigned, total = matching.result()

    assert total == 40
    np.testing.assert_array_equal(assigned[:20], assigned[20:])
