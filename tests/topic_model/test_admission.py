"""What stands between a new subject and a topic of its own."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.topic_model.pruning import drop_weak
from sddm_spark.topic_model.similarity import overlap
from sddm_spark.topic_model.smoother import Smoother, weighty
from sddm_spark.topic_model.topics import NEW, Documents, Options, Topics

WORDS = 200


def about(rng, words, size):
    """Documents of ten of these words, and of three that any may have."""
    rows = [[*rng.choice(words, 10, replace=False), *rng.choice(range(190, WORDS), 3)] for _ in range(size)]
    return sp.csr_matrix(np.array([np.bincount(row, minlength=WORDS) for row in rows]), dtype=np.float32)


def strangers():
    """Two documents that share no word with each other, but a common one each with the rest."""
    return sp.csr_matrix(np.eye(WORDS)[[100, 110]] + np.eye(WORDS)[[101, 111]] + np.eye(WORDS)[[190, 191]], dtype="f4")


def smoother_of(parts, ids):
    """With a topic for each of the first parts. Those with an id are established."""
    counts = sp.vstack(parts, format="csr")
    documents = Documents(counts, np.arange(counts.shape[0]), periods=np.zeros(counts.shape[0], int))
    seeds = weighty(sp.csr_matrix(np.vstack([part.sum(axis=0) for part in parts[: len(ids)]])))
    options = Options(established=frozenset(ids) - {NEW})
    return Smoother(documents, Topics(np.array(ids), seeds, documents.frequencies), options, seeds[: ids.index(NEW)])


def test_documents_that_share_no_word_are_not_like_every_topic():
    rng = np.random.default_rng(0)
    counts = sp.vstack([about(rng, range(20), 50), about(rng, range(20, 40), 50), strangers()], format="csr")
    assert overlap(counts, np.repeat([0, 1, 2], [50, 50, 2]), 3)[:2].max() < 0.5


def test_an_old_topic_of_which_little_is_read_keeps_no_new_subject_out():
    rng = np.random.default_rng(0)
    smoother = smoother_of([about(rng, range(20), 50), strangers(), about(rng, range(20, 40), 50)], [0, 1, NEW])
    smoother.iterate(3)
    assert np.bincount(smoother.posterior.leading).tolist() == [50, 2, 50]
    assert drop_weak(smoother) == 0
