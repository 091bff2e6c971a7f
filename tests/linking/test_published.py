import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark import UserError
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.matching import LEFT_OUT
from sddm_spark.linking.published import PUBLISHED, PublishedLinker

CORNERS = np.eye(6)


def partition(topics, mean=None, size=100):
    topics = np.array(topics)
    mean = np.full(topics.shape[1], 1 / topics.shape[1]) if mean is None else mean
    rows = [sp.csr_matrix(array, dtype=np.float32) for array in (topics, np.array([mean]))]
    return LocalTopics(rows[0], np.full(len(topics), size // len(topics)), rows[1], size, 50.0)


def link(linker, **partitions):
    links, _ = linker.link(partitions, np.random.default_rng(0))
    return {group: found.topic_ids.tolist() for group, found in links.items()}


def test_topics_keep_their_ids_through_birth_dormancy_and_return():
    linker = PublishedLinker("sdm", 8, 8, 1)

    assert link(linker, a=partition(CORNERS[[0, 1]])) == {"a": [0, 1]}
    assert link(linker, a=partition(CORNERS[[2, 0]])) == {"a": [2, 0]}
    assert link(linker, a=partition(CORNERS[[1, 2]])) == {"a": [1, 2]}
    np.testing.assert_allclose(linker.topics, CORNERS[:3], atol=1e-6)
    assert linker.popularity.tolist() == [[2, 2, 2]]


def test_a_matched_topic_moves_to_the_weighted_mean_of_its_directions():
    linker = PublishedLinker("sddm", 8, 4, 0.1)
    before, first, second = np.array([[0.8, 0.2, 0, 0], [0.7, 0.1, 0.2, 0], [0.9, 0, 0, 0.1]])
    link(linker, a=partition([before]))

    def direction(topic):
        return (topic - 0.25) / np.linalg.norm(topic - 0.25)

    assert link(linker, a=partition([first]), b=partition([second])) == {"a": [0], "b": [0]}
    pull = 8 * direction(before) + 4 * direction(first) + 4 * direction(second)
    np.testing.assert_allclose(direction(linker.topics[0]), pull / np.linalg.norm(pull), atol=1e-6)
    assert linker.topics[0].min() == pytest.approx(0, abs=1e-7)


def test_the_reference_is_the_mean_of_all_documents_so_far_over_a_growing_vocabulary():
    linker = PublishedLinker("sddm", *PUBLISHED["sddm"])

    link(linker, a=partition([[1, 0]], [0.5, 0.5], 100), b=partition([[1, 0]], [1, 0], 300))
    link(linker, a=partition([[0, 0, 1]], [0, 0.5, 0.5], 400))

    np.testing.assert_allclose(linker.reference, [350 / 800, 250 / 800, 200 / 800])
    assert linker.topics.shape[1] == 3


def test_a_group_counts_only_the_periods_in_which_it_had_topics():
    linker, same = PublishedLinker("sddm", 8, 8, 1), partition(CORNERS[:1])

    link(linker, b=same)
    link(linker, a=same, b=same)
    link(linker, b=same)

    assert dict(zip(linker.groups, linker.periods, strict=True)) == {"a": 1, "b": 3}
    assert dict(zip(linker.groups, linker.popularity[:, 0], strict=True)) == {"a": 1, "b": 3}


def test_past_saturation_one_topic_is_founded_and_the_rest_are_forced_or_left_out():
    linker = PublishedLinker("sdm", 8, 8, 1, saturation=2)
    link(linker, a=partition(CORNERS[:2]))

    links, seeds = linker.link({"a": partition(CORNERS[2:])}, np.random.default_rng(0))

    assert sorted(links["a"].topic_ids) == [LEFT_OUT, 0, 1, 2]
    np.testing.assert_array_equal(np.isnan(links["a"].similarity), links["a"].topic_ids == LEFT_OUT)
    assert seeds.topic_ids.tolist() == [0, 1, 2]


def test_the_first_topics_are_all_kept_however_low_the_saturation():
    linker = PublishedLinker("sdm", *PUBLISHED["sdm"], saturation=2)

    assert sorted(link(linker, a=partition(CORNERS[:5]))["a"]) == [0, 1, 2, 3, 4]


def test_in_a_long_stream_the_capped_popularity_refuses_a_perfect_match():
    linker = PublishedLinker("sddm", 4, 2, gamma=1.2)

    ids = [link(linker, a=partition(CORNERS[:1]))["a"][0] for _ in range(20)]

    assert ids == [0] * 19 + [1]  # the odds of a match, 11 / (t - 10), fall below gamma at t = 20


def test_the_ids_may_not_run_into_the_reserved_ones(monkeypatch):
    monkeypatch.setattr("sddm_spark.linking.published.RESERVED", range(2, 10))
    linker = PublishedLinker("sdm", 8, 8, 1)

    assert link(linker, a=partition(CORNERS[[0, 1]])) == {"a": [0, 1]}
    with pytest.raises(UserError, match="over 2 topics"):
        link(linker, a=partition(CORNERS[[2, 0]]))
