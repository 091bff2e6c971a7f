"""Bursting words, in sources of many passages."""

import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.topic_model import bursts
from sddm_spark.topic_model.topics import Documents

PERIODS, SOURCES, PASSAGES, WORDS = 21, 100, 10, 300


@pytest.mark.parametrize("planted", [0, 30])
def test_a_thinned_past_shows_a_real_burst_and_no_other(monkeypatch, planted):
    monkeypatch.setattr(bursts, "MOST_COMPARED", 0)
    rng, sources = np.random.default_rng(0), np.arange(PERIODS * SOURCES).repeat(PASSAGES)
    counts, periods = rng.poisson(0.03, (len(sources), WORDS)), sources // SOURCES
    old, new = np.flatnonzero(periods < PERIODS - 1), np.flatnonzero(periods == PERIODS - 1)
    counts[:, 0] = np.isin(np.arange(len(sources)), new[::PASSAGES][:planted])
    documents = Documents(sp.csr_matrix(counts, dtype=np.float32), sources, periods=periods)
    assert [len(burst.rows) for burst in bursts.find_bursts(documents, new, old, 0.01)] == [planted] * (planted > 0)
