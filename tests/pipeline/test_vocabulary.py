from pathlib import Path

import pytest

from sddm_spark.errors import UserError
from sddm_spark.pipeline.encoding import encode
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.settings import Settings, read_toml
from tests.pipeline.test_encoding import frame


def texts(spark, contents, drop=None):
    return frame(spark, [("g", None, content, drop) for content in contents])


def test_words_come_commonest_first_whatever_the_order_and_split(spark):
    contents = ["wind and rain", "sun and rain", "fog, hail, the sun"]
    for documents in texts(spark, contents).coalesce(1), texts(spark, contents[::-1]).repartition(3):
        assert learn_vocabulary(documents, Settings(vocabulary_size=4), []) == ["rain", "sun", "fog", "hail"]


def test_identical_documents_keep_their_words(spark):
    assert learn_vocabulary(texts(spark, ["rain sun wind"] * 200), Settings(), []) == ["rain", "sun", "wind"]


def test_an_update_appends_to_a_full_vocabulary(spark):
    documents = texts(spark, ["covid and trade"] * 30 + ["typo"])
    assert learn_vocabulary(documents, Settings(vocabulary_size=2), ["war", "trade"]) == ["war", "trade", "covid"]


def test_dropped_rows_teach_nothing(spark):
    assert learn_vocabulary(texts(spark, ["rain sun"], drop="no_time"), Settings(), []) == []


@pytest.mark.parametrize(("text", "message"), [("and the of it", "only stop words"), ("今天北京下雨了", "--language")])
def test_a_corpus_without_words_is_explained(spark, text, message):
    with pytest.raises(UserError, match=message):
        learn_vocabulary(texts(spark, [text] * 3), Settings(), [])


def test_the_early_journal_content_recipe_stems_and_filters(spark):
    settings = Settings(**read_toml(Path(__file__).parents[2] / "conf/ejc.toml"))
    articles = [{"journal": 1, "the": 500, "Fevers": 50, "fever": 50}] * 198
    articles += [{"journal": 1, "fever": 0, "acids": 99, "rare": 9}, {"journal": 1, "acid": 201}]
    documents = frame(spark, [("g", None, article, None) for article in articles], "map<string,bigint>")
    words = learn_vocabulary(documents, settings, [])
    assert words == ["fever", "acid"]
    causes = [row.drop for row in encode(documents, words, settings, supplied=False).collect()]
    assert causes == [None] * 198 + ["too_short", "repeated_word"]
