import random

import pytest

from sddm_spark.pipeline import text_sample
from sddm_spark.pipeline.encoding import encode
from sddm_spark.pipeline.phrases import count_phrases, find_phrases
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from tests import corpora
from tests.text.conftest import documents, learned

PLANTED = ["human rights", "weapons of mass destruction", "United Nations", "NATO", "U.S.", "the sea, land"]


def texts(seed=0, planted=PLANTED, count=200):
    """Each has every planted phrase once, among random words."""
    rng = random.Random(seed)
    pieces = (rng.sample([*planted, *rng.choices(corpora.WORDS, k=30)], 30 + len(planted)) for _ in range(count))
    return [" ".join(["Today", *words]) for words in pieces]


def phrases(contents, spec, stored=None, tasks=1):
    rows = documents(contents, tasks=tasks)
    found = find_phrases(sample_texts(rows).texts, spec, stored)
    return count_phrases(encode(rows, spec, found), found)


def counts(table):
    return dict(zip(table["text"].to_pylist(), table["count"].to_pylist(), strict=True))


def test_phrases_and_names_are_found_in_the_texts_own_case():
    spec = learned(texts())
    table = phrases(texts(), spec)
    usual = {text for text, count in counts(table).items() if count == 200}
    assert usual == {*PLANTED[:-1], "United", "Nations"}
    (row,) = [row for row in table.to_pylist() if row["text"] == PLANTED[1]]
    assert [spec.words[word_id] for word_id in row["word_ids"]] == ["weapons", "mass", "destruction"]


def test_a_name_is_whole_with_its_particles_and_is_counted_again_by_an_update():
    names = ["Democratic Republic of the Congo", "same-sex marriage", "Kim Jong-un", "Medicare Part D", "per cent"]
    names.append("Theresa May")
    contents = texts(planted=[*names, "Perez de Cuellar", *["May"] * 3])
    spec = learned(contents)
    table = phrases(contents, spec)
    assert dict.fromkeys(names, 200).items() < counts(table).items()
    assert counts(table).keys().isdisjoint({"Democratic Republic", "sex marriage", "Kim Jong", "Perez de"})
    assert dict.fromkeys(names, 400).items() < counts(phrases(contents, spec, table)).items()


def test_counts_are_of_the_whole_corpus_whatever_the_sample_order_and_split(monkeypatch):
    monkeypatch.setattr(text_sample, "MAX_BYTES", 8000)
    spec = learned(texts())
    table = phrases(texts(), spec)
    assert counts(table)["human rights"] == 200
    assert phrases(texts()[::-1], spec, tasks=3) == table


def test_an_update_adds_to_the_counts_and_finds_new_phrases():
    first = learned(texts())
    later = texts(1, ["Human Rights", "weapons of mass destruction", "NATO", "climate change"], 50)
    found = counts(phrases(later, learned(later, first), phrases(texts(), first)))
    expected = {"human rights": 250, PLANTED[1]: 250, "NATO": 250, "United Nations": 200, "climate change": 50}
    assert expected.items() < found.items()


@pytest.mark.parametrize("listed", [[], ["of", "the"]])
def test_a_supplied_vocabulary_has_phrases_too(listed):
    spec = Specification(Settings(), [*corpora.WORDS, *listed, "weapons", "mass", "destruction", "nato", "sea"], True)
    found = counts(phrases(texts(), spec))
    assert found[PLANTED[1]] == found["NATO"] == 200
    assert "the sea" not in found


def test_tokens_have_phrases_and_stems_are_shown_as_whole_words():
    tokens = [text.split() for text in texts()]
    assert {"human rights": 200, "destruction": 200}.items() < counts(
        phrases(tokens, learned(tokens, stem=True))
    ).items()


def test_the_words_of_one_subject_make_hardly_a_phrase():
    contents = [text for *_, text in corpora.rows()]
    assert len(phrases(contents, learned(contents))) < 10
