import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.topic_model import em
from sddm_spark.topic_model.kernel import LEVELS


@pytest.mark.parametrize(
    "gave",
    [{1: (0, 150), 2: (1, 100)}, {9: (0, 150), 4: (1, 100)}, {1: (0, 60), 2: (1, 100), 7: (0, 50), 15: (0, 40)}],
    ids=["in order", "in other slots", "to topics since pooled"],
)
def test_a_document_is_read_as_if_it_had_given_nothing_to_the_topics(gave):
    rng = np.random.default_rng(0)
    own = np.r_[rng.integers(1, 4, 60), np.zeros(140)].astype(np.float32)
    others = np.zeros((200, 4), np.float32)
    others[:30, 0], others[30:60, 1], others[60:, 2] = 6, 6, 6
    document, table = sp.csr_matrix(own), others.copy()
    old = em.blank(document, learning=True)
    old.candidates[:] = 3
    for slot, (topic, level) in gave.items():
        old.candidates[0, slot], old.responsibilities[:, slot] = topic, level
        old.expected[0, slot] = own.sum() * level / LEVELS
        table[:, topic] += own * level / LEVELS

    topics = em.lookup(table, np.full(200, 1 / 200))
    without = topics._replace(table=others, totals=em.totals_of(others))
    found = em.e_step(document, topics, old).expected
    plain, held_up = (em.e_step(document, each, em.blank(document, False)).expected for each in (without, topics))
    assert found == pytest.approx(plain, abs=0.01)
    assert found != pytest.approx(held_up, abs=1)
