import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.numerics.geometry import (
    largest,
    row_of,
    sparse_rows,
    to_simplex,
    to_sphere,
    unit,
    widened,
    word_weights,
)

THIRDS = np.full(3, 1 / 3)


@pytest.mark.parametrize("words", [3, 10, 2000])
def test_topics_on_the_boundary_survive_the_round_trip(words):
    rng = np.random.default_rng(0)
    reference, topics = rng.dirichlet(np.ones(words)), rng.random((20, words))
    topics[np.arange(20), rng.integers(words, size=20)] = 0
    topics /= topics.sum(axis=1, keepdims=True)

    directions = to_sphere(topics, reference)

    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1)
    np.testing.assert_allclose(to_simplex(directions, reference), topics, atol=1e-12)


@pytest.mark.parametrize("words", [3, 10, 2000])
def test_directions_survive_the_round_trip_and_land_on_the_boundary(words):
    rng = np.random.default_rng(1)
    reference, steps = rng.dirichlet(np.ones(words)), rng.normal(size=(20, words))
    directions = unit(steps - steps.mean(axis=1, keepdims=True))

    topics = to_simplex(directions, reference)

    np.testing.assert_allclose(topics.min(axis=1), 0, atol=1e-15)
    np.testing.assert_allclose(topics.sum(axis=1), 1)
    np.testing.assert_allclose(to_sphere(topics, reference), directions, atol=1e-8)


def test_the_inverse_goes_along_the_direction_not_against_it():
    np.testing.assert_allclose(to_simplex(np.array([[2.0, -1, -1]]), THIRDS), [[1, 0, 0]], atol=1e-15)
    np.testing.assert_allclose(to_simplex(np.array([[-2.0, 1, 1]]), THIRDS), [[0, 0.5, 0.5]], atol=1e-15)


def test_the_reference_point_has_no_direction_and_comes_back_as_itself():
    direction = to_sphere(THIRDS[None].astype(np.float32), THIRDS)

    assert not direction.any()
    np.testing.assert_allclose(to_simplex(direction, THIRDS), [THIRDS])


def test_a_word_that_nothing_has_used_does_not_stop_the_extension():
    topics = to_simplex(np.array([[1, -1, -1e-18]]), np.array([0.5, 0.5, 0]))

    np.testing.assert_allclose(topics, [[1, 0, 0]])


def test_rare_words_weigh_more_and_unused_ones_change_nothing():
    frequencies = np.array([0.7, 0.2, 0.1])
    weights = word_weights(np.r_[frequencies, np.zeros(1000)])

    assert weights[0] < weights[1] < weights[2] < weights[3] < np.inf
    np.testing.assert_array_equal(weights[:3], word_weights(frequencies))


def test_largest_keeps_positive_scores_and_the_earlier_of_equals():
    scores = np.array([2, 0, 5, 2, -1, 2.0])

    assert largest(scores, 3).tolist() == [0, 2, 3]
    assert largest(scores, 10).tolist() == [0, 2, 3, 5]


def test_rows_go_into_a_matrix_and_come_out_again():
    dense = [[0, 2, 0], [0, 0, 0], [1, 0, 3]]
    matrix = sparse_rows([row_of(sp.csr_matrix(dense), row) for row in range(3)], 3)

    assert widened(matrix, 4).toarray().tolist() == [[*row, 0] for row in dense]
    assert sparse_rows([], 3).shape == (0, 3)
