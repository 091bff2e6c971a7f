import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from sddm_spark import Model, UserError
from sddm_spark.curation import search
from sddm_spark.curation.search import word_weights
from tests.curation.planted import COMMON, block, rows, topic_of
from tests.scoring.models import with_style


def found(model, text):
    return [match["topic_id"] for match in model.search(text)]


def test_a_sentence_finds_a_topic_by_words_outside_its_top_ten(original):
    topic = topic_of(original, block(3))
    shown = {word for row in rows(original, "topics") for word in row["top_words"]}
    first, second, *_ = (word for word in block(3) if word not in shown)
    assert found(original, f"What about the {first.title()} and {second}, or {COMMON[0]} elsewhere?") == [topic]
    weights = word_weights(original._store)
    assert [other for other in weights if weights[other].get(first)] == [topic]


def test_the_topic_with_more_of_the_words_comes_first(original):
    wanted = [topic_of(original, block(number)) for number in (4, 3)]
    assert found(original, " ".join(block(3)[:2] + block(4)[:3])) == wanted


def test_an_id_or_the_start_of_a_top_word_finds_a_topic(original):
    topic = next(row for row in rows(original, "topics") if row["confirmed"])
    assert found(original, str(topic["topic_id"])) == [topic["topic_id"]]
    assert topic["topic_id"] in found(original, topic["top_words"][0][:4].upper())


def test_a_name_is_searched_but_not_for_its_stop_words(model):
    topic = topic_of(model, block(3))
    model.name_topic(topic, "Café and culture")
    assert found(model, "the price of a cafe") == [topic]
    assert found(model, "salt and pepper") == []


@pytest.mark.parametrize("text", ["xqzzy wibble", "it was the", "98765"])
def test_nonsense_finds_nothing(original, text):
    assert found(original, text) == []


def test_a_search_for_a_whole_name_puts_that_topic_first(model):
    named = topic_of(model, block(4))
    model.name_topic(named, " ".join(block(3)[:6]))
    assert found(model, " ".join(block(3)[:6]).upper())[0] == named


def test_a_model_of_format_1_is_searched_but_not_edited(tmp_path):
    model = Model.load(shutil.copytree(Path(__file__).parents[1] / "fixtures/format-1", tmp_path / "model"))
    topic = next(row for row in rows(model, "topics") if row["confirmed"])
    assert topic["topic_id"] in found(model, f"something about {topic['top_words'][0]}")
    with pytest.raises(UserError, match="OLD_INPUT"):
        model.hide_topic(topic["topic_id"])


def test_the_rarer_word_decides_over_a_great_deal_of_the_commoner():
    rest = np.kron(np.eye(40), np.full(20, 50))
    counts = np.column_stack([[350, 13, *[1] * 38], [2, 7, *[0] * 38], rest])  # "global" and "warming"
    scores = np.asarray(search._weights(sp.csr_matrix(counts))[:, :2].sum(axis=1)).ravel()
    assert scores[1] > scores[0]


def test_a_topic_of_style_comes_after_subjects_unless_it_is_called_by_name(model):
    style, subject = (topic_of(model, block(number)) for number in (4, 3))
    with_style(model, style)
    text = " ".join(block(3)[:2] + block(4)[:3])
    assert found(model, text) == [subject, style]
    model.name_topic(style, " ".join(block(3)[:3]))
    assert found(model, " ".join(block(3)[:3])) == [style, subject]
