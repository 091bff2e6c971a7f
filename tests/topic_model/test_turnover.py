"""Which words lose their say."""

import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.topic_model import em
from sddm_spark.topic_model.turnover import Turnover

PERIODS = np.repeat(np.arange(12), 200)
OWN_WORDS = 20


def muted_words(uses_last_word):
    """Two topics of steady size, with 20 words each. The first also has word 40, in the periods that are given."""
    rng, topics = np.random.default_rng(0), np.arange(len(PERIODS)) % 2
    own = (np.arange(2 * OWN_WORDS) // OWN_WORDS == topics[:, None]) * rng.poisson(0.5, (len(PERIODS), 2 * OWN_WORDS))
    last = (topics == 0) * np.isin(PERIODS, uses_last_word) * rng.poisson(0.5, len(PERIODS))
    counts = sp.csr_matrix(np.column_stack([own, last]), dtype=np.float32)
    table = em.table_of(sp.csr_matrix(np.vstack([counts[topics == topic].sum(axis=0) for topic in (0, 1)])))
    background = table.sum(axis=1) / table.sum()
    posterior = em.e_step(counts, em.lookup(table, background), em.blank(counts, learning=False))
    return Turnover(counts, PERIODS).passing_words(table, background, posterior).tolist()


@pytest.mark.parametrize("periods", [range(6, 12), range(4)])
def test_a_word_that_comes_to_stay_or_goes_for_good_is_muted(periods):
    assert muted_words(periods) == [2 * OWN_WORDS]


@pytest.mark.parametrize("periods", [range(12), range(5, 7)])
def test_a_steady_word_keeps_its_say_and_so_does_that_of_an_episode(periods):
    assert muted_words(periods) == []
