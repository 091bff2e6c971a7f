import tracemalloc

import numpy as np
import scipy.sparse as sp

from sddm_spark.topic_model import em


def random_counts(rows, width, each, seed):
    rng = np.random.default_rng(seed)
    words = (width * rng.random(rows * each) ** 3).astype(int)
    entries = rng.integers(1, 30, rows * each).astype(np.float32), (np.repeat(np.arange(rows), each), words)
    return sp.csr_matrix(entries, (rows, width))


def test_a_sparse_layout_reads_documents_as_the_dense_one_does(monkeypatch):
    topics, documents, background = random_counts(40, 500, 60, 0), random_counts(200, 500, 30, 1), np.full(500, 1 / 500)
    dense = em.lookup(em.table_of(topics), background)
    monkeypatch.setattr(em, "TABLE_CELLS", 41 * 70)
    sparse = em.lookup_of(topics, background)
    assert sparse.table.shape == (70, 41)
    expected, found = (em.e_step(documents, each, em.blank(documents, True), True) for each in (dense, sparse))
    for one, other in zip(expected, found, strict=True):
        np.testing.assert_array_equal(one, other)


def test_thousands_of_topics_take_a_small_part_of_their_dense_table(monkeypatch):
    topics, width = random_counts(3000, 20_000, 50, 0), 20_000
    monkeypatch.setattr(em, "TABLE_CELLS", 1 << 20)
    em.lookup_of(topics[:2], np.full(width, 1 / width))  # compiles
    tracemalloc.start()
    em.lookup_of(topics, np.full(width, 1 / width))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 4 * 3000 * width
