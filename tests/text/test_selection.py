import numpy as np
import pytest

from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.text.selection import added_words, first_words

FREQUENCIES = {"always": 1000, "often": 990, "rarely": 10, "twice": 2}


def test_by_default_only_rare_words_are_left_out():
    assert first_words(FREQUENCIES, 1000, Settings()) == ["always", "often", "rarely"]


def test_limits_on_document_frequency_are_inclusive():
    assert first_words(FREQUENCIES, 1000, Settings(min_df=0.01, max_df=0.99)) == ["often", "rarely"]


def test_the_size_is_filled_after_the_limits_apply():
    assert first_words(FREQUENCIES, 1000, Settings(max_df=0.99, vocabulary_size=1)) == ["often"]


def test_a_small_corpus_of_mostly_rare_words_keeps_them():
    headlines = {"rain": 50} | {f"name{number}": 1 for number in range(400)}
    assert first_words(headlines, 150, Settings()) == list(headlines)


def test_no_surviving_word_is_explained():
    with pytest.raises(UserError, match="only stop words"):
        first_words({}, 10, Settings())
    with pytest.raises(UserError, match=r"20% to 30% of the 1,000 documents\. Lower --min-df"):
        first_words(FREQUENCIES, 1000, Settings(min_df=0.2, max_df=0.3))


def test_another_languages_stop_words_bring_a_warning(caplog):
    first_words(dict.fromkeys(["les", "des", "une", "dans", "pour", "avec", "pluie"], 5), 5, Settings(language="en"))
    assert "add fr to --language" in caplog.text


def test_markup_left_in_the_text_brings_a_warning(caplog):
    first_words(dict.fromkeys(["rain", "nbsp", "href"], 5), 5, Settings())
    assert "HTML: common words include nbsp, href" in caplog.text


def test_a_full_vocabulary_gains_only_clearly_frequent_words():
    new = {"covid": 1000, "rain": 900, "typo": 4}
    assert added_words(new, 1000, Settings(vocabulary_size=2), ["rain", "sun"]) == ["covid"]


def test_one_update_adds_few_words_to_a_full_vocabulary_and_fills_a_small_one():
    new, settings = {f"new{number}": 50 for number in range(3000)}, Settings(vocabulary_size=2000)
    assert len(added_words(new, 100, settings, [f"old{number}" for number in range(2000)])) == 40
    assert len(added_words(new, 100, settings, ["old"])) == 1999


def test_ten_years_of_monthly_updates_do_not_bloat_the_vocabulary():
    random, settings = np.random.default_rng(0), Settings(vocabulary_size=1000)

    def month():
        counts = random.binomial(2000, np.minimum(1, 20 / np.arange(1, 5001)))
        return {f"word{rank}": int(counts[rank]) for rank in np.argsort(-counts).tolist()}

    words = first_words(month(), 2000, settings)
    for _ in range(120):
        words += added_words(month(), 2000, settings, words)
    assert len(set(words)) == len(words) < 1600
