import random

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from sddm_spark import SDDM, UserError
from tests.curation.planted import COLUMNS, STORY, block, contents, corpus, curve, rows, topic_of

PIRATES = dict(zip(STORY, [0, 0, 1, 0, 2, 9, 14, 8, 3, 1, 0, 2], strict=True))  # documents a year
GUIDES = """
Piracy = ["Pirates"]
"Red <b>'herring'</b>" = ["red herring"]
Nothing = ["zzyzx", "red unicorn"]
"""


def with_asides(table):
    """A few documents of any subject also speak of pirates. "Red" and "herring" are apart until 2008."""
    rng, years, texts = random.Random(1), table["year"].to_pylist(), table["text"].to_pylist()
    for year, pirates in PIRATES.items():
        chosen = rng.sample([row for row, own in enumerate(years) if own == year], pirates + 8)
        for row in chosen[:pirates]:
            texts[row] += " pirates " + " ".join(rng.sample(["ransom", "skiff", "hijacked", "tanker"], 2))
        for row in chosen[pirates:]:
            texts[row] = f"red herring {texts[row]}" if year >= 2008 else f"herring {texts[row]} red"
    return table.set_column(2, "text", pa.array(texts))


DOCUMENTS = with_asides(corpus(STORY))


def guide_file(folder, text=GUIDES):
    (folder / "guides.toml").write_text(text)
    return str(folder / "guides.toml")


def guide_id(model, start):
    return next(row["topic_id"] for row in rows(model, "guides") if row["name"].startswith(start))


def assert_follows_pirates(model):
    topic = next(row for row in rows(model, "topics") if row["topic_id"] == guide_id(model, "Piracy"))
    assert (topic["label"], topic["confirmed"]) == ("Piracy", True)
    assert {"ransom", "skiff", "hijacked", "tanker"} <= set(topic["top_words"])
    assert np.corrcoef(curve(model, topic["topic_id"]), list(PIRATES.values()))[0, 1] > 0.95


@pytest.fixture(scope="module")
def guided(tmp_path_factory):
    return SDDM(**COLUMNS, guide=guide_file(tmp_path_factory.mktemp("guides"))).fit(DOCUMENTS)


@pytest.fixture(scope="module")
def plain():
    return SDDM(**COLUMNS).fit(DOCUMENTS)


def test_a_guide_follows_its_documents_and_learns_their_other_words(guided):
    assert_follows_pirates(guided)
    assert guide_id(guided, "Piracy") in {row["topic_id"] for row in rows(guided, "events")}


def test_the_other_topics_are_found_as_without_guides(guided, plain):
    for words in map(block, range(1, 11)):
        found, before = (curve(each, each.search(words[0])[0]["topic_id"]) for each in (guided, plain))
        assert found == pytest.approx(before, abs=0.015)


def test_a_phrase_matches_only_where_its_words_stand_together(guided):
    assert (curve(guided, guide_id(guided, "Red")) > 0).tolist() == [year >= 2008 for year in STORY]


def test_a_guide_that_matches_nothing_is_reported_and_has_no_share(guided):
    assert guided.summary["unmatched_guides"] == ["Nothing"]
    for table in "topics", "history", "themes":
        assert guide_id(guided, "Nothing") not in {row["topic_id"] for row in rows(guided, table)}


def test_an_update_adds_a_guide_without_a_new_period_or_the_old_documents(plain, tmp_path):
    model, last_year = plain.save(tmp_path / "model"), DOCUMENTS.filter(pc.equal(DOCUMENTS["year"], 2011))
    forward = contents(model)["trajectories"]
    assert_follows_pirates(model.update(last_year, guide=guide_file(tmp_path)))
    assert contents(model)["trajectories"] == forward


def test_an_update_finds_a_word_that_was_too_rare_for_the_vocabulary(tmp_path):
    model = SDDM(**COLUMNS, min_df=0.02).fit(DOCUMENTS)
    assert "pirates" not in {row["word"] for row in rows(model, "vocabulary")}
    model.update(DOCUMENTS, guide=guide_file(tmp_path))
    assert np.corrcoef(curve(model, guide_id(model, "Piracy")), list(PIRATES.values()))[0, 1] > 0.95


def test_later_updates_keep_the_guides_without_the_file(tmp_path):
    model = SDDM(**COLUMNS, guide=guide_file(tmp_path), until="2006").fit(DOCUMENTS)
    assert_follows_pirates(model.update(DOCUMENTS))


def test_a_guide_to_a_subject_that_was_found_anyway_takes_its_place(model, tmp_path):
    found = topic_of(model, block(2))
    share = curve(model, found)
    model.update(corpus(STORY), until="2009", guide=guide_file(tmp_path, f'Mine = ["{block(2)[0]}"]'))
    assert topic_of(model, block(2)) == guide_id(model, "Mine")
    assert curve(model, guide_id(model, "Mine")) == pytest.approx(share, abs=0.02)
    model.unmerge_topic(found)
    assert len(curve(model, found)) == len(share)


def test_a_malformed_guide_changes_nothing(model, tmp_path):
    before = contents(model)
    with pytest.raises(UserError, match="needs a list"):
        model.update(corpus(STORY), guide=guide_file(tmp_path, "Piracy = 3"))
    assert contents(model) == before
