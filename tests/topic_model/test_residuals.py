import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.topic_model import em, residuals
from sddm_spark.topic_model.smoother import weighty
from sddm_spark.topic_model.topics import NEW, Documents, Topics

WIDTH = 400
FLAT = np.full(WIDTH, 1 / WIDTH, np.float32)


def on(*blocks):
    """A row for each list of blocks of 20 words."""
    rows = [np.isin(np.arange(WIDTH) // 20, own) * 100 for own in blocks]
    return sp.csr_matrix(np.array(rows), dtype=np.float32)


def test_one_subject_of_a_lump_takes_its_id_and_the_others_are_new():
    lump = Topics(np.array([8], np.int32), on([1, 2]), FLAT)
    assert residuals.as_topics(on([1], [2], [3]), lump, 1.0).ids.tolist() == [8, NEW, NEW]


def test_a_glimpse_is_evenly_spaced_and_a_short_document_is_whole():
    counts = sp.csr_matrix(np.array([np.arange(WIDTH) < 2 * residuals.GLIMPSE, np.arange(WIDTH) < 3]), dtype=np.float32)
    seen = residuals.glimpses(counts).tolil().rows
    assert seen.tolist() == [list(range(0, 2 * residuals.GLIMPSE, 2)), [0, 1, 2]]


def test_the_passages_of_one_source_cannot_hold_a_candidate_up():
    def sums(readers, sources):
        models = [em.lookup_of(sp.vstack([on([0]), own], format="csr"), FLAT) for own in readers]
        return residuals.sums_of(Documents(on(*[[5]] * 40).sign(), sources), np.zeros(40), models, 1)

    alone, many = (sums([on([5])] * 2, sources) for sources in (np.zeros(40, int), np.arange(40)))
    assert (alone.sources[0], many.sources[0]) == pytest.approx((1, 40), rel=0.1)
    assert alone.counts(1).nnz == 0
    assert sums([weighty(many.counts(1)), weighty(many.counts(0))], np.arange(40)).mean_gain[0] > 2
