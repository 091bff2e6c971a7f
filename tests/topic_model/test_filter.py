"""CoSAC, the linker and the refiner together, on arrays."""

import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.cones.cosac import cosac
from sddm_spark.linking.linker import Linker
from sddm_spark.topic_model.filter import Refiner

WORDS = 1200
BACKGROUND = 1 / np.arange(10, WORDS + 10) / (1 / np.arange(10, WORDS + 10)).sum()


def theme(*blocks):
    """Half background, and half the 20 words of each block."""
    own = np.isin(np.arange(WORDS) // 20 - 10, blocks)
    return 0.5 * BACKGROUND + 0.5 * own / own.sum()


def documents(rng, themes, each, length=60):
    return rng.permutation(np.vstack([rng.multinomial(length, p / p.sum(), each) for p in themes]))


def fit(periods, granularity=1.0):
    """Each confirmed topic's leading block, as (period, block) pairs. A period is a list of dense partitions."""
    linker, refiner, lives = Linker(granularity), Refiner(learn=True), {}
    for period, partitions in enumerate(periods):
        matrices = [sp.csr_matrix(partition, dtype=np.float32) for partition in partitions]
        local = {str(group): cosac(counts, granularity) for group, counts in enumerate(matrices)}
        _, seeds = linker.link(local, np.random.default_rng(0))
        counts = sp.vstack(matrices, format="csr")
        refined, _ = refiner.refine(counts, np.zeros(counts.shape[0], int), seeds)
        refiner.remember(refined.topic_ids, refined.topics, refined.masses)
        assert np.allclose(refined.topics.sum(axis=1), 1, atol=1e-4)
        for topic, words in zip(refined.topic_ids.tolist(), refined.top_words, strict=True):
            lives.setdefault(topic, []).append((period, int(np.bincount(words[:4] // 20).argmax()) - 10))
    return [lives[topic] for topic in linker.confirmed()]


def blocks(lives):
    return sorted(life[-1][1] for life in lives)


@pytest.mark.parametrize("length", [12, 60, 2000])
def test_cosac_finds_the_themes_whatever_the_documents_length(length):
    counts = documents(np.random.default_rng(0), [theme(k) for k in range(8)], 40, length)
    found = cosac(sp.csr_matrix(counts, dtype=np.float32))
    assert sorted(found.topics.toarray().argmax(axis=1) // 20 - 10) == list(range(8))
    assert found.documents.min() >= 35


def test_a_topic_returns_under_its_own_id_after_a_long_sleep():
    rng = np.random.default_rng(0)
    periods = [[documents(rng, [theme(k) for k in range(4 if t in (0, 1, 2, 30) else 3)], 25)] for t in range(31)]
    lives = fit(periods)
    assert blocks(lives) == [0, 1, 2, 3]
    assert [(0, 3), (1, 3), (2, 3), (30, 3)] in lives


def test_no_cap_forces_a_match():
    rng, linker = np.random.default_rng(0), Linker()
    for period in range(12):
        own = np.arange(12_000).reshape(12, 25, 40)[period]
        columns = np.concatenate([rng.choice(words, (10, 30)) for words in own])
        counts = sp.csr_matrix((np.ones(7500, np.float32), (np.arange(7500) // 30, columns.ravel())), (250, 12_000))
        linker.link({"g": cosac(counts)}, rng)
    assert linker.born == 300


def test_granularity_joins_or_parts_related_themes():
    rng = np.random.default_rng(0)
    themes = [theme(3 * family, 3 * family + 1 + member) for family in range(6) for member in range(2)]
    periods = [[documents(rng, themes, 30)] for _ in range(4)]
    assert (len(fit(periods, 0.25)), len(fit(periods, 2))) == (6, 12)


@pytest.mark.parametrize(("size", "background"), [(1, 0), (2, 0), (10, 0), (300, 0), (10, 1), (300, 1), (3000, 1)])
def test_a_single_theme_is_one_topic(size, background):
    rng, words = np.random.default_rng(size), theme(0) - 0.4999 * (1 - background) * BACKGROUND
    assert len(fit([[documents(rng, [words], size) for _ in range(2)] for _ in range(4)])) == 1


def test_identical_documents_are_one_topic():
    copies = np.repeat(documents(np.random.default_rng(0), [theme(0)], 1), 200, axis=0)
    assert len(fit([[copies]] * 3)) == 1


@pytest.mark.parametrize("varied", [False, True])
@pytest.mark.parametrize("words", [4, 60])
def test_boilerplate_is_a_topic_of_its_own_and_hides_no_other(words, varied):
    rng = np.random.default_rng(0)
    notice = np.isin(np.arange(WORDS), 800 + np.arange(words)).astype(int) * 2

    def partition():
        notices = notice + rng.multinomial(int(varied), BACKGROUND, 240)
        return rng.permutation(np.vstack([documents(rng, [theme(k) for k in range(8)], 30), notices]))

    found = blocks(fit([[partition()] for _ in range(4)]))
    assert found[:8] == list(range(8))
    assert len(found) == 9
