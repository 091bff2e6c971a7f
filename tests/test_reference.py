"""The paper preset against stored outputs of its authors' program, on parts of the UN General Debate Corpus."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.cones.published import published_cosac
from sddm_spark.linking.published import PUBLISHED, PublishedLinker

ROUNDING = 1e-6  # summed over a topic's 5,000 probabilities, which are float32 here


def same_rows(found, expected):
    """The order of `found` that equals `expected`."""
    assert found.shape == expected.shape
    distances = cdist(expected, found, "cityblock")
    rows, order = linear_sum_assignment(distances)
    assert distances[rows, order].max() < ROUNDING
    return order


@pytest.mark.parametrize("case", range(3))
def test_cosac_finds_the_authors_topics(shared, case):
    with np.load(shared / "data/reference/cosac.npz") as stored:
        data, indices, indptr, topics = (stored[f"{name}_{case}"] for name in ("data", "indices", "indptr", "topics"))
    counts = sp.csr_matrix((data, indices, indptr), (len(indptr) - 1, 5000))

    same_rows(published_cosac(counts).topics.toarray(), topics)


def partition(stored, period, group):
    topics, mean, size = (stored[f"{name}_{period}_{group}"] for name in ("topics", "mean", "documents"))
    rows = [sp.csr_matrix(np.atleast_2d(array), dtype=np.float32) for array in (topics, mean)]
    return LocalTopics(rows[0], np.ones(len(topics), int), rows[1], int(size), 1.0)


@pytest.mark.parametrize(
    ("method", "periods", "groups"), [("sdm", 14, [1]), ("dm", 1, [0, 1, 2]), ("sddm", 14, [0, 1, 2])]
)
def test_each_matcher_finds_the_authors_topics_and_popularity(shared, method, periods, groups):
    linker = PublishedLinker(method, *PUBLISHED[method], sweeps=0)
    with np.load(shared / "data/reference/matching.npz") as stored:
        for period in range(periods):
            linker.link({str(group): partition(stored, period, group) for group in groups}, np.random.default_rng(0))
        topics, counts = stored[f"{method}_topics"], stored[f"{method}_counts"]

    order = same_rows(linker.topics, topics)
    popularity = linker.popularity if method == "sddm" else linker.popularity.sum(axis=0)
    np.testing.assert_array_equal(popularity[..., order], counts)
