import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.scoring.proportions import Mixture


def planted(documents=40, topics=7, words=300, length=80):
    rng = np.random.default_rng(0)
    beta, theta = rng.dirichlet(np.full(words, 0.05), topics), rng.dirichlet(np.full(topics, 0.3), documents)
    return beta, theta, sp.csr_matrix([rng.multinomial(length, p) for p in theta @ beta], dtype=np.float32)


def test_long_documents_give_back_their_planted_proportions():
    beta, theta, counts = planted(length=20_000)
    assert Mixture(beta).assign(counts) / 20_000 == pytest.approx(theta, abs=0.02)


def test_it_agrees_with_dense_em_in_double_precision():
    beta, _, counts = planted()
    smooth, theta = 0.99 * beta + 0.01 * beta.mean(axis=0), np.full((40, 7), 1 / 7)
    for _ in range(50):
        theta = theta * ((counts.toarray() / (theta @ smooth)) @ smooth.T) + 2 / 7
        theta /= theta.sum(axis=1, keepdims=True)
    mixture = Mixture(sp.csr_matrix(0.97 * beta))
    assert mixture.predictive(counts) == pytest.approx(theta, abs=1e-5)
    assert mixture.log_likelihood(theta, counts) == pytest.approx(counts.multiply(np.log(theta @ smooth)).sum(), 1e-6)


def test_a_document_gets_the_very_same_numbers_alone():
    beta, _, counts = planted(topics=37)
    mixture = Mixture(beta)
    assert np.array_equal(mixture.assign(counts), np.vstack([mixture.assign(row) for row in counts]))


def test_words_that_no_topic_has_are_ignored():
    mixture = Mixture(np.array([[1, 0, 0, 0], [0, 1, 1e-40, 0]]))
    assigned = mixture.assign(sp.csr_matrix([[3, 1, 0, 0], [3, 1, 5, 5], [0, 0, 1, 1], [0, 0, 0, 0]]))
    assert assigned == pytest.approx(np.array([[3, 1], [3, 1], [0, 0], [0, 0]]), abs=0.02)
