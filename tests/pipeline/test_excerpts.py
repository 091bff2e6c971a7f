import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.links import web_address
from sddm_spark.pipeline.excerpts import excerpt_of

FILLER = "We thank the chair for the floor. " * 6


def test_it_is_the_sentence_with_the_weightiest_words():
    text = f"Tariffs once. {FILLER}Our policies on\ntariffs hurt exports. {FILLER}"
    assert (
        excerpt_of(text, {"tariff": 2, "policy": 1, "export": 1}, 60)
        == "…Our policies on tariffs hurt exports. We thank the chair…"
    )


def test_a_word_within_another_is_not_found_and_with_none_it_is_how_the_text_begins():
    assert excerpt_of(f"{FILLER}We started.", {"art": 1}, 30) == "We thank the chair for the…"


def test_text_with_no_spaces_is_cut_round_its_word():
    assert excerpt_of("今日" * 50 + "。疫苗到了" + "明天" * 50, {"疫苗": 1}, 10) == "…疫苗到了明天明天…"


@given(st.text("ab .\nİ疫", max_size=200), st.integers(0, 60))
def test_it_is_a_part_of_the_text_and_never_longer_than_asked(text, length):
    excerpt = excerpt_of(text, {"ab": 1, "b": 0.5, "疫": 2}, length)
    assert len(excerpt) <= length
    assert excerpt.strip("…") in " ".join(text.split())


@pytest.mark.parametrize(
    "text", ["javascript:alert(1)", "//example.org", "file:///a", "data:text/html,x", "https://", "http://a\x00", None]
)
def test_only_a_web_address_is_a_link(text):
    assert web_address(text) is None
    assert web_address(" HTTPS://example.org/a b ") == "HTTPS://example.org/a%20b"
