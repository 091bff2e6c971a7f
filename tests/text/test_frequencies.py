import pyarrow as pa

from sddm_spark.settings import Settings
from sddm_spark.text import arrays
from sddm_spark.text.frequencies import partial_frequencies
from sddm_spark.text.rules import WordRules


def test_a_word_counts_once_in_a_document_or_passage(frequencies):
    texts = ["rain " * 30, "rain sun", None]
    assert frequencies(texts) == {"rain": 2, "sun": 1}
    assert frequencies(texts, passage_words=10) == {"rain": 4, "sun": 1}


def test_full_sums_are_handed_on_and_the_totals_stay_exact(frequencies, monkeypatch):
    texts = [f"rain code{number}" for number in range(100)]
    expected = frequencies(texts)
    monkeypatch.setattr(arrays, "SLICE_BYTES", 50)
    monkeypatch.setattr("sddm_spark.text.frequencies._HELD_WORDS", 10)
    parts = partial_frequencies([pa.array(texts)], WordRules.of(Settings()))
    assert max(map(len, parts)) < 20
    assert frequencies(texts) == expected
