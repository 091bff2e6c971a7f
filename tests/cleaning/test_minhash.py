import random

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.cleaning import signatures
from sddm_spark.cleaning.minhash import SIGNATURE
from tests.cleaning.prose import WORDS


def signed(*texts):
    return np.frombuffer(b"".join(signatures(pa.array(texts)).to_pylist()), SIGNATURE)


def test_case_punctuation_and_tokens_make_no_difference_and_numbers_only_to_the_exact_hash():
    first, same, numbered = signed("Don't pay 12 now…", "don’t  PAY 12 — now…", "don't pay 345 now")
    assert first == same == signed(["don", "t", "pay", "12", "now..."])[0]
    assert (first["words"], first["cut"], numbered["cut"]) == (5, 1, 0)
    assert first["exact"] != numbered["exact"]
    assert (first["minima"] == numbered["minima"]).all()


def test_each_ideograph_is_a_word():
    assert signed("東京都、Tokyo 大阪 😀", "Привет, мир")["words"].tolist() == [6, 2]


def test_agreement_estimates_the_share_of_pairs_in_common():
    rng, agreements = random.Random(0), []
    for _ in range(100):
        words = rng.sample(WORDS, 40)
        first, second = signed(" ".join(words[:30]), " ".join(words[:20] + words[30:]))
        agreements.append((first["minima"] == second["minima"]).mean())
    assert np.mean(agreements) == pytest.approx(20 / 40, abs=0.03)
    assert np.std(agreements) < 0.09  # independent functions give 0.072


def test_there_is_none_without_words_or_for_counts():
    assert signatures(pa.array([None, "", "?!"])).null_count == 3
    assert signatures(pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int64()))).null_count == 1


@given(st.lists(st.binary(max_size=30) | st.text().map(str.encode), min_size=1))
def test_any_bytes_are_signed_as_they_would_be_alone(rows):
    column = pa.array(rows).view(pa.string())
    assert signatures(column).to_pylist() == [signatures(column[at : at + 1])[0].as_py() for at in range(len(rows))]
