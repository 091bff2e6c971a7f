import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.cones.published import published_cosac


def corpus(sizes, seed=0):
    """Topic k is uniform on words 10k to 10k + 9, and has sizes[k] documents that lean on it. Five words are unused."""
    rng = np.random.default_rng(seed)
    topics = np.c_[np.kron(np.eye(len(sizes)), np.full(10, 0.1)), np.zeros((len(sizes), 5))]
    leading = np.repeat(np.eye(len(sizes)), sizes, axis=0)
    mixtures = 0.8 * leading + 0.2 * rng.dirichlet(np.ones(len(sizes)), len(leading))
    return sp.csr_matrix([rng.multinomial(300, mixture @ topics) for mixture in mixtures]), topics


def test_it_finds_the_corners_beyond_the_documents():
    counts, truth = corpus([50, 50, 50, 50])

    found = published_cosac(counts)
    topics = found.topics.toarray()

    np.testing.assert_allclose(topics[np.argsort(topics.argmax(axis=1))], truth, atol=0.012)
    np.testing.assert_allclose(topics.sum(axis=1), 1, rtol=1e-6)
    assert topics[:, :40].min(axis=1).max() < 1e-9
    assert found.documents.tolist() == [50, 50, 50, 50]
    assert (found.size, found.length) == (200, 300)


@pytest.mark.parametrize(("documents", "topics"), [(10, 3), (11, 4)])
def test_a_cone_must_hold_more_than_ten_documents(documents, topics):
    found = published_cosac(corpus([40, 40, 40, documents])[0])

    assert found.topics.shape[0] == topics
    assert found.documents.sum() == 120 + documents


@pytest.mark.parametrize("rows", [[[1, 3, 0]], [[1, 3, 0]] * 60, [[1, 3, 0], [0, 10, 10], [2, 0, 0]]])
def test_with_fewer_than_two_cones_the_only_topic_is_the_mean_document(rows):
    mean = np.mean([np.divide(row, sum(row)) for row in rows], axis=0)

    found = published_cosac(sp.csr_matrix(rows))

    np.testing.assert_allclose(found.topics.toarray(), [mean], rtol=1e-6)
    np.testing.assert_allclose(found.mean.toarray(), [mean], rtol=1e-6)
    assert found.documents.tolist() == [len(rows)]


def test_the_order_and_lengths_of_documents_do_not_matter():
    counts, _ = corpus([30, 40, 50])
    rng = np.random.default_rng(0)
    other = (sp.diags(rng.integers(1, 5, 120).astype(float)) @ counts).tocsr()[rng.permutation(120)]

    np.testing.assert_allclose(
        published_cosac(other).topics.toarray(), published_cosac(counts).topics.toarray(), atol=1e-6
    )
