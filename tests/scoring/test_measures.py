import runpy
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.scoring.measures import halves, project, score
from tests.scoring.test_proportions import planted


def test_even_topics_have_the_perplexity_of_the_vocabularys_size():
    counts = sp.csr_matrix(np.full((5, 20), 3.0))
    scores = score(np.full((2, 20), 0.048), counts, counts)
    assert (scores.perplexity, scores.geometric_perplexity) == pytest.approx((20, 20), rel=1e-5)
    assert (scores.topics, scores.documents, scores.diversity, scores.duplicates) == (2, 5, 0.5, 1)


@pytest.mark.parametrize(
    ("documents", "expected"),
    [([[1, 1], [0, 0]], 1), ([[1, 1], [1, 0], [0, 1], [0, 0]], 0), ([[1, 0], [0, 1]], -0.95), ([[1, 0]], np.nan)],
)
def test_npmi_tells_words_that_go_together_from_independent_and_exclusive_ones(documents, expected):
    counts = sp.csr_matrix(5.0 * np.array(documents))
    assert score(np.ones((1, 2)), counts[:1], counts[1:]).npmi == pytest.approx(expected, abs=1e-3, nan_ok=True)


def test_a_dead_topic_counts_only_as_a_duplicate():
    topics = np.zeros((4, 40))
    for row, start in zip(topics, (0, 2, 20, 23), strict=True):  # the first two share eight words, the others seven
        row[start : start + 10] = 0.1
    counts = sp.csr_matrix(np.random.default_rng(0).poisson(1, (30, 40)))
    masked = score(topics, counts[:10], counts[10:], np.array([False, True, True, True]))
    assert (masked.topics, masked.live_topics, masked.duplicates, masked.diversity) == (4, 3, 0.5, 23 / 30)
    assert vars(masked) | {"topics": 3, "duplicates": 0} == vars(score(topics[1:], counts[:10], counts[10:]))


def test_the_halves_add_up_and_leave_the_documents_alone():
    counts = planted()[2]
    first, second = halves(counts)
    assert np.array_equal((first + second).toarray(), planted()[2].toarray())
    assert counts.sum() == 3200
    assert first.sum() == pytest.approx(1600, rel=0.05)


def test_the_projection_is_the_nearest_point_even_with_repeated_topics():
    beta, _, counts = planted()
    beta = np.vstack([beta, beta[0], beta[1:3].mean(axis=0)])
    weights = project(sp.csr_matrix(beta), counts)
    assert weights.min() >= 0
    assert weights.sum(axis=1) == pytest.approx(1)
    slopes = (weights @ beta - counts.toarray() / 80) @ beta.T  # no topic may lead closer than those in use
    assert (weights * slopes).sum(axis=1) == pytest.approx(slopes.min(axis=1), abs=1e-8)


def test_a_large_vocabulary_is_never_made_dense():
    rng = np.random.default_rng(0)

    def rows(count):
        parts = np.ones(count * 50), rng.integers(100_000, size=count * 50), 50 * np.arange(count + 1)
        return sp.csr_matrix(parts, (count, 100_000))

    score(rows(2), rows(2), rows(2))  # compiles
    tracemalloc.start()
    scores = score(rows(300), rows(20), rows(1000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.isfinite(scores.perplexity)
    assert peak < 300 * 100_000 * 4 / 5


def test_it_agrees_with_the_independent_scorer(shared):
    theirs = runpy.run_path(str(shared / "tools" / "score.py"))
    beta, _, counts = planted(documents=600)
    beta = np.vstack([beta, 0.9 * beta[0] + 0.1 * beta[1]])
    frequencies = np.asarray(counts[200:].sum(axis=0)).ravel() + 1
    top, scores = np.argsort(-beta, axis=1)[:, :10], score(beta, counts[:200], counts[200:])
    expected = theirs["perplexity"](beta, counts[:200].astype(float), frequencies / frequencies.sum())
    assert scores.perplexity == pytest.approx(expected, rel=1e-5)
    assert scores.npmi == pytest.approx(theirs["npmi"](top, counts), abs=1e-5)
    assert scores.duplicates == theirs["duplicate_share"](top) > 0
