import itertools
import pickle
import random
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark.errors import UserError
from sddm_spark.pipeline.corpus import encoded_bytes
from sddm_spark.pipeline.encoding import encode, fingerprints, whole_documents
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from tests import corpora
from tests.text.conftest import documents

WORDS = ["rain", "sun", "wind"]
RAIN_AND_TWO_SUNS = bytes([1, 0, 0, 0, 2, 16, 0, 0])
BY_ID = pa.map_(pa.int32(), pa.int64())


def encoded(rows, **settings):
    return encode(rows, Specification(Settings(**settings), WORDS, True)).collect().to_pylist()


def test_every_row_is_encoded_or_has_a_cause():
    texts = ["Sun, rain, <b>sun</b>", "rain", "rain sun wind", None]
    kept, *dropped = encoded(documents(texts, drop=[None, None, "too_long", "no_text"]), min_words=3)
    assert (kept["drop"], kept["words"]) == (None, RAIN_AND_TWO_SUNS)
    assert kept["excerpt"].split() == ["Sun,", "rain,", "sun"]
    assert [(row["drop"], row["words"]) for row in dropped] == [
        ("too_short", None),
        ("too_long", None),
        ("no_text", None),
    ]


def test_passages_get_ids_and_keys_that_ignore_row_order_and_split():
    texts, columns = ["rain " * 20, "rain " * 20, None], {"id": "aab", "group": "ghg", "drop": [None, None, "no_text"]}
    first = encoded(documents(texts, **columns), passage_words=10)
    assert [row["id"] for row in first] == ["a#1", "a#2", "a#1", "a#2", "b"]
    assert (len({row["key"] for row in first}), len({row["source"] for row in first})) == (5, 2)
    backwards = documents(texts[::-1], tasks=3, **{name: column[::-1] for name, column in columns.items()})
    assert {row["key"]: row for row in encoded(backwards, passage_words=10)} == {row["key"]: row for row in first}


@pytest.mark.parametrize(
    ("length", "settings"), [(5, {}), (150, {}), (900, {}), (900, {"passage_words": 20}), (150, {"excerpt_chars": 0})]
)
def test_the_size_of_the_encoded_documents_is_foreseen(length, settings):
    words = ["".join(letters) for letters in itertools.product("bcdfgh", repeat=6)][:3000]
    choose = random.Random(0).choices
    rows = documents([" ".join(choose(words, k=length)) for _ in range(50)], tasks=3)
    spec = Specification(Settings(**settings), words, True)
    assert 0.6 < encoded_bytes(sample_texts(rows), spec) / encode(rows, spec).collect().nbytes < 1.6


def test_a_document_without_an_id_is_known_by_its_content():
    one, other = encoded(documents(["rain sun wind"] * 2, group="gh"))
    assert (one["id"], one["key"]) == ("4c519ca1e72fc9fd", -1045876054865934906)
    assert one["source"] == other["source"]


def test_fingerprints_are_those_that_format_1_stored():
    ids, groups, years, texts = zip(*corpora.rows(), strict=True)
    rows = documents(texts, id=ids, group=groups, period=[str(year) for year in years])
    commits = pq.read_table(Path(__file__).parents[1] / "fixtures/format-1/commits").to_pylist()
    stored = {commit["period"]: commit["fingerprint"] for commit in commits}
    assert stored.items() < fingerprints(rows).items()
    assert sum(row["mark"] for row in encoded(rows, passage_words=10) if row["period"] == "2016") == stored["2016"]


@pytest.mark.parametrize(
    ("kind", "contents"),
    [
        (pa.list_(pa.string()), [["sun", "rain", "sun"]] * 2),
        (pa.map_(pa.string(), pa.int64()), [[("rain", 1), ("sun", 2)], [("sun", 2), ("rain", 1)]]),
        (BY_ID, [[(0, 1), (1, 2)], [(1, 2), (0, 1)]]),
    ],
)
def test_equal_tokens_or_counts_give_equal_rows(kind, contents):
    one, other = encoded(documents(contents, kind))
    assert one == other
    assert one["words"] == RAIN_AND_TWO_SUNS


def test_word_ids_need_a_supplied_vocabulary():
    with pytest.raises(UserError, match="--vocabulary"):
        encode(documents([], BY_ID), Specification(Settings(), WORDS, False))


def test_documents_to_score_are_cut_but_not_filtered():
    read = pickle.loads(pickle.dumps(whole_documents(Specification(Settings(passage_words=10), WORDS, True))))
    found, rows = read(pa.array(["rain " * 10 + "sun " * 10, None, "wind"]), None)
    assert rows.tolist() == [0, 0, 1, 2]
    assert found.counts.toarray().tolist() == [[10, 0, 0], [0, 10, 0], [0, 0, 0], [0, 0, 1]]
