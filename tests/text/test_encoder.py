import pickle
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.numerics.packing import MAX_WORDS, unpack
from sddm_spark.settings import Settings
from sddm_spark.text import arrays, chunks
from sddm_spark.text.encoder import Encoder
from sddm_spark.text.index import Index
from sddm_spark.text.wordlist import read_words

WORDS = ["rain", "sun", "wind", "été"]
BY_WORD, BY_ID = pa.map_(pa.string(), pa.int64()), pa.map_(pa.int32(), pa.int64())
FRAGMENTS = st.sampled_from([*WORDS, "RAIN", "ÉTÉ", "x", "7", " ", "  ", "\n", "-", "'", "_", ".", "—", "\0", *"&+#/"])
TEXTS = st.lists(st.none() | st.lists(FRAGMENTS, max_size=40).map("".join), max_size=8)


def encoder(words=WORDS, **settings):
    return Encoder(words, Settings(**settings), supplied=True)


def column(name, content, kind=None, **settings):
    parts = encoder(**settings).encode(pa.array(content, kind))
    return [value for part in parts for value in getattr(part, name).tolist()]


def dense(words):
    packed = np.frombuffer(words, "<u4")
    return unpack(packed, np.array([0, len(packed)]), len(WORDS)).toarray()[0].tolist()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("Sun, rain; fog and sun", pa.string()),
        ("Sun, rain; fog and sun", pa.large_string()),
        (["Sun", "rain", None, "fog", "sun"], pa.list_(pa.string())),
        ([("Sun", 1), ("sun", 1), ("rain", 1), ("fog", 9), ("wind", 0), ("été", None)], BY_WORD),
        ([(1, 2), (0, 1), (2, 0)], BY_ID),
    ],
)
def test_every_kind_of_content_gives_the_same_counts(content, kind):
    rows = pa.array([content, None, content, content], kind)[1:]
    counts = encoder().counts(pa.chunked_array([rows[:2], rows[:0], rows[2:]]))
    assert counts.dtype == np.float32
    assert counts.nnz == 4
    assert counts.toarray().tolist() == [[0, 0, 0, 0], [1, 2, 0, 0], [1, 2, 0, 0]]
    assert dense(column("words", [content], kind)[0]) == [1, 2, 0, 0]
    assert column("drop", [None], kind) == ["no_known_words"]


@given(TEXTS)
def test_counts_equal_those_of_a_plain_regular_expression(texts):
    found = [Counter(re.findall("[a-zé]+", (text or "").lower())) for text in texts]
    expected = [[row[word] for word in WORDS] for row in found]
    assert encoder().counts(pa.array(texts, pa.string())).toarray().tolist() == expected


@given(TEXTS)
def test_passages_hold_every_word_of_their_document_once(texts):
    sums = np.zeros((len(texts), len(WORDS)))
    for part in encoder(passage_words=10, min_words=1).encode(pa.array(texts, pa.string())):
        for row, words in zip(part.rows, part.words.to_pylist(), strict=True):
            sums[row] += dense(words or b"")
    assert sums.tolist() == encoder().counts(pa.array(texts, pa.string())).toarray().tolist()


@given(st.lists(st.text(), min_size=1, max_size=5), st.sampled_from(["none", "ja", "tr,en"]), st.sampled_from([1, 2]))
def test_any_text_is_encoded_as_it_was_learned(frequencies, texts, language, version):
    learned = frequencies(texts, language=language, word_rules=version)
    encoder = Encoder(list(learned), Settings(language=language, word_rules=version), supplied=False)
    counts = encoder.counts(pa.array(texts)).getnnz(axis=0)
    index = Index(encoder.words, encoder.rules)
    assert all(counts[index.find(word)] >= documents for word, documents in learned.items())


@given(st.lists(st.text("ab-_.&+/' \nÉ1", max_size=40), min_size=1, max_size=6))
def test_a_row_is_read_alike_whatever_is_beside_it(frequencies, texts):
    alone = sum((Counter(frequencies([text])) for text in texts), Counter())
    assert frequencies(texts) == alone


def test_threads_share_an_encoder():
    shared = encoder(stem=True)
    texts = [pa.array([f"rains sun{number} w{number}x" for number in range(start, start + 500)]) for start in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert [counts.sum() for counts in pool.map(shared.counts, texts)] == [1000] * 8


def test_counts_agree_with_scikit_learn_on_real_text(shared):
    from sklearn.feature_extraction.text import CountVectorizer

    words = read_words(shared / "data/ungd/vocabulary.txt")
    texts = next(pq.ParquetFile(shared / "data/ungd/passages.parquet").iter_batches(2000, columns=["text"]))[0]
    plain = [text for text in texts.to_pylist() if text.isascii()]
    expected = CountVectorizer(vocabulary=words, token_pattern="[a-z]{3,}").transform(plain)
    assert expected.nnz > 10_000
    assert (encoder(words).counts(pa.array(plain)) != expected).nnz == 0


def test_small_slices_and_a_full_cache_change_nothing(monkeypatch):
    texts = ["rain-sun wind", None, "", "sun—été—sun rain", "wind wind-rain"] * 3
    expected = column("words", texts)
    monkeypatch.setattr(arrays, "SLICE_BYTES", 10)
    monkeypatch.setattr(chunks, "_MAX_CHUNKS", 0)
    assert column("words", texts) == expected
    assert column("rows", texts) == list(range(15))


def test_many_documents_and_many_words_do_not_overflow():
    words = [f"w{number}" for number in range(70_000)]
    counts = encoder(words).counts(pa.array(["w69999"] * 20_000))
    assert counts[:, -1].toarray().ravel().tolist() == [1] * 20_000


def test_a_dropped_document_has_a_cause_and_no_words():
    texts = ["rain sun wind", "fog", "rain sun", "rain " * 5, "今天北京下雨了 rain"]
    causes = [None, "no_known_words", "too_short", "repeated_word", "unspaced_text"]
    assert column("drop", texts, max_repeats=4, min_words=3) == causes
    assert [words is None for words in column("words", texts, max_repeats=4, min_words=3)] == [
        False,
        True,
        True,
        True,
        True,
    ]


def test_negative_counts_and_ids_outside_the_vocabulary_are_bad_counts():
    rows = [[(0, 5), (1, -1)], [(0, 5), (4, 1)], [(0, 5), (-1, 1)], [(0, 2**62), (3, 2**62)]]
    assert column("drop", rows, BY_ID) == ["bad_counts"] * 3 + [None]


def test_bytes_that_are_not_utf8_part_words():
    (part,) = encoder().encode(pa.array([b"rain\xffsun wind\xc3"]).view(pa.string()))
    assert dense(part.words[0].as_py()) == [1, 1, 1, 0]
    assert part.excerpt.to_pylist() == ["rain\ufffdsun wind\ufffd"]


@pytest.mark.parametrize("join", [" ".join, list])
def test_passages_are_even_and_have_their_own_excerpts(join):
    rows = [join(["rain"] * 11 + ["sun"] * 11 + ["wind"] * 11), join(["été"] * 14)]
    assert column("numbers", rows, passage_words=10) == [1, 2, 3, 1]
    assert column("excerpt", rows, passage_words=10, excerpt_chars=3) == ["rai", "sun", "win", "été"]


def test_segmented_text_is_cut_by_words_and_quoted_as_written():
    text = "北京音乐" * 10
    assert column("excerpt", [text], language="zh", passage_words=10) == [text[:20], text[20:]]


def test_the_excerpt_of_counts_is_their_commonest_words():
    assert column("excerpt", [[(0, 1), (3, 5), (1, 2)]], BY_ID) == ["été sun rain"]
    assert column("excerpt", ["rain"], excerpt_chars=0) == [None]


def test_a_used_encoder_pickles_as_small_as_a_new_one():
    used = encoder(stem=True)
    used.counts(pa.array(["rains"]))
    assert pickle.dumps(used) == pickle.dumps(encoder(stem=True))


def test_encoding_does_not_import_pandas():
    program = """
import sys
from sddm_spark.settings import Settings
from sddm_spark.text import arrays, encoder
list(encoder.Encoder(["rain"], Settings(), supplied=False).encode(arrays.from_strings(["rain", None])))
sys.exit("pandas" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_too_many_words_are_refused():
    with pytest.raises(UserError, match="limit is 1,048,576"):
        encoder(["rain"] * (MAX_WORDS + 1))


def test_segmenting_without_icu_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "icu4py.breakers", None)
    with pytest.raises(UserError, match='"cjk" extra'):
        encoder(language="en,zh")
