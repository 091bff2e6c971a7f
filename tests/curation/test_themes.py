import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark.curation.layout import discs
from sddm_spark.curation.similarity import blended, document_likeness, vector_likeness, word_likeness
from sddm_spark.curation.themes import theme_members, themes_of
from sddm_spark.tables import SCHEMAS
from tests.curation.planted import families

NONE = SCHEMAS["theme_members"].empty_table()


def members(counts, rows, earlier=NONE):
    return theme_members(np.array(rows), blended(word_likeness(counts[rows])), earlier)


def partition(table):
    themes = themes_of(table)
    return sorted(sorted(topic for topic in themes if themes[topic] == theme) for theme in set(themes.values()))


@pytest.mark.parametrize(("count", "size"), [(6, 3), (8, 5), (20, 12)])
def test_families_of_topics_become_themes(count, size):
    found = members(families(count, size), list(range(count * size)))
    assert partition(found) == np.arange(count * size).reshape(count, size).tolist()


@pytest.mark.parametrize("topics", [0, 1, 2, 6, 7, 13, 100, 400])
def test_there_are_six_to_thirty_themes_unless_there_are_fewer_topics(topics):
    found = theme_members(np.arange(topics), np.zeros((topics, topics)), NONE)
    assert sorted(themes_of(found)) == list(range(topics))
    assert min(topics, 6) <= len(partition(found)) <= 30


def test_shared_documents_or_vectors_gather_topics_that_share_no_words():
    pairs = np.kron(np.eye(7), np.ones((1, 2)))
    documents = sp.csr_matrix(np.repeat(pairs / 2, 20, axis=0))
    for likeness in document_likeness(documents), vector_likeness(pairs.T):
        found = theme_members(np.arange(14), blended(word_likeness(families(14, 1)), likeness), NONE)
        assert partition(found) == np.arange(14).reshape(7, 2).tolist()


def test_topics_keep_their_themes_when_others_are_added():
    counts = families(8, 5)
    before = members(counts, [topic for topic in range(40) if topic % 5])
    after = members(counts, list(range(40)), before)
    assert themes_of(before).items() < themes_of(after).items()
    assert partition(after) == np.arange(40).reshape(8, 5).tolist()


def test_the_id_of_a_theme_that_has_gone_is_not_given_to_another():
    counts = families(10, 4)
    first = members(counts, list(range(28)))
    second = members(counts, list(range(24)), first)
    third = themes_of(members(counts, [*range(24), *range(28, 40)], second))
    assert all(third[topic] == themes_of(first)[topic] for topic in range(24))
    assert {third[topic] for topic in range(28, 40)} == {7, 8, 9}


@pytest.mark.parametrize("topics", [1, 2, 3, 60])
def test_the_map_is_repeatable_and_its_discs_lie_apart_in_the_unit_square(topics):
    given = np.zeros((topics, topics)), np.zeros(topics, int), np.random.default_rng(0).pareto(1, topics)
    x, y, radius = discs(*given).T
    assert np.array_equal(discs(*given), np.column_stack([x, y, radius]))
    gaps = np.hypot(x[:, None] - x, y[:, None] - y) - radius[:, None] - radius
    assert (gaps[~np.eye(topics, dtype=bool)] > 0).all()
    assert (np.minimum.reduce([x, y, 1 - x, 1 - y]) >= radius).all()


def test_on_the_map_a_topic_lies_beside_those_like_it():
    x, y, _ = discs(blended(word_likeness(families(8, 5))), np.full(40, -1), np.ones(40)).T
    nearest = (np.hypot(x[:, None] - x, y[:, None] - y) + np.eye(40)).argmin(axis=1)
    assert (nearest // 5 == np.arange(40) // 5).mean() >= 0.95
