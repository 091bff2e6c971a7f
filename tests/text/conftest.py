import pyarrow as pa
import pytest

from sddm_spark.engines.local import LocalEngine
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.text.encoder import Encoder
from sddm_spark.text.frequencies import DOCUMENTS, READABLE, partial_frequencies
from sddm_spark.text.rules import NAME, WordRules


def documents(contents, kind=None, tasks=1, **columns):
    """Rows of one period and group, with no ids, unless `columns` say otherwise."""
    usual = {"period": ["2020"], "group": ["g"], "id": [None], "drop": [None]}
    strings = {name: pa.array(columns.get(name, one * len(contents)), pa.string()) for name, one in usual.items()}
    table = pa.table({**strings, "content": pa.array(contents, kind)})
    batches = table.to_batches(max(1, len(contents) // tasks))
    return LocalEngine(tasks).from_arrow(pa.Table.from_batches(batches, table.schema))


def learned(contents, spec=None, wanted=(), **settings):
    """The specification after a first fit, or after an update of `spec`."""
    return learn_vocabulary(documents(contents), spec or Specification(Settings(**settings), [], False), wanted)


def counts_by_word(spec, content):
    encoder = Encoder(spec.words, spec.settings, supplied=spec.supplied, rule=spec.rules.get(NAME))
    row = encoder.counts(pa.array([content]))
    return {spec.words[word_id]: count for word_id, count in zip(row.indices, row.data, strict=True)}


@pytest.fixture(scope="session")
def frequencies():
    """Documents by spelling for a list of contents, summed as an engine would sum them."""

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
        return counts_by_word(Specification(Settings(**settings), words, supplied), content)

    return count
