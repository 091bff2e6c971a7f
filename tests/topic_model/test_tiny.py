import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.topic_model.tiny import with_tiny_topics
from sddm_spark.topic_model.topics import Documents, Topics
from sddm_spark.topic_model.words import WordModel


@pytest.mark.parametrize(
    ("found_tiny", "count", "counts_strays"), [([1], 50, False), ([1], 5000, True), ([], 50, True)]
)
def test_a_tiny_topic_has_its_own_documents_and_no_strays_until_it_grows(found_tiny, count, counts_strays):
    large, small = np.arange(100) < 50, np.arange(100) >= 90
    counts = sp.csr_matrix(np.array([large * 20_000, small * count]), dtype=np.float32)
    model = with_tiny_topics(WordModel(Topics(np.array([0, 1]), counts, np.full(100, 0.01, np.float32))), found_tiny)
    documents = sp.csr_matrix(np.array([small, large | (np.arange(100) >= 95)]), dtype=np.float32)
    own, stray = model.assign(Documents(documents, np.arange(2))).toarray()[:, 1]
    assert own > 0.9
    assert (stray > 0) == counts_strays
