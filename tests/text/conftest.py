import pyarrow as pa
import pytest

from sddm_spark.settings import Settings
from sddm_spark.text.encoder import Encoder
from sddm_spark.text.frequencies import DOCUMENTS, READABLE, partial_frequencies
from sddm_spark.text.rules import WordRules


@pytest.fixture(scope="session")
def frequencies():
    """Documents by word for a list of contents, summed as Spark would sum them."""

    def summed(contents, **settings):
        sums = {}
        for part in partial_frequencies([pa.array(contents)], WordRules.of(Settings(**settings))):
            for row in part.to_pylist():
                sums[row["word"]] = sums.get(row["word"], 0) + row["documents"]
        return {word: count for word, count in sums.items() if count and word not in (DOCUMENTS, READABLE)}

    return summed


@pytest.fixture(scope="session")
def counted():
    """One document's counts by word."""

    def count(content, words, supplied=True, **settings):
        row = Encoder(words, Settings(**settings), supplied=supplied).counts(pa.array([content]))
        return {words[word_id]: count for word_id, count in zip(row.indices, row.data, strict=True)}

    return count
