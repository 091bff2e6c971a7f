from pathlib import Path

import pyarrow as pa
import pytest

from sddm_spark.errors import UserError
from sddm_spark.pipeline import text_sample
from sddm_spark.pipeline.encoding import encode
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.settings import Settings, read_toml
from sddm_spark.store.specification import Specification
from tests.text.conftest import documents, learned


def new(**settings):
    return Specification(Settings(**settings), [], False)


def test_words_come_commonest_first_whatever_the_order_and_split():
    texts = ["wind and rain", "sun and rain", "fog, hail, the sun"]
    for rows in documents(texts), documents(texts[::-1], tasks=3):
        assert learn_vocabulary(rows, new(vocabulary_size=4)).words == ["rain", "sun", "fog", "hail"]


def test_identical_documents_keep_their_words():
    assert learned(["rain sun wind"] * 200).words == ["rain", "sun", "wind"]


def test_an_update_appends_to_a_full_vocabulary():
    spec = Specification(Settings(vocabulary_size=2), ["war", "trade"], False)
    assert learned(["covid and trade"] * 30 + ["typo"], spec).words == ["war", "trade", "covid"]


def test_dropped_rows_teach_nothing():
    assert learn_vocabulary(documents(["rain sun"], drop=["no_time"]), new()).words == []


@pytest.mark.parametrize(("text", "message"), [("and the of it", "only stop words"), ("今天北京下雨了", "--language")])
def test_a_corpus_without_words_is_explained(text, message):
    with pytest.raises(UserError, match=message):
        learned([text] * 3, language="en")


def test_the_settings_for_early_journal_content_stem_and_filter():
    articles = [{"journal": 1, "the": 500, "Fevers": 50, "fever": 50}] * 198
    articles += [{"journal": 1, "fever": 0, "acids": 99, "rare": 9}, {"journal": 1, "acid": 201}]
    rows = documents([list(article.items()) for article in articles], pa.map_(pa.string(), pa.int64()))
    spec = learn_vocabulary(rows, new(**read_toml(Path(__file__).parents[2] / "conf/ejc.toml")))
    assert spec.words == ["fever", "acid"]
    assert encode(rows, spec).collect()["drop"].to_pylist() == [None] * 198 + ["too_short", "repeated_word"]


def test_the_sample_is_bounded_distinct_and_the_same_for_any_order_and_split(monkeypatch):
    monkeypatch.setattr(text_sample, "MAX_BYTES", 300)
    texts = [f"text {number % 400}" + " more" * (number % 4) for number in range(800)]
    sample = sample_texts(documents(texts)).texts.to_pylist()
    assert len(set(sample)) == len(sample)
    assert sum(map(len, sample[:-1])) < 300 <= sum(map(len, sample))
    assert sample_texts(documents(texts[::-1], tasks=7)).texts.to_pylist() == sample


def test_the_sample_has_both_ends_of_a_long_text():
    (text,) = sample_texts(documents(["first " + "é" * 50_000 + " last"])).texts.to_pylist()
    assert (text[:5], text[-4:], len(text) < 10_000) == ("first", "last", True)
