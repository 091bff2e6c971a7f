from sddm_spark.text.terms import Term, term_ids
from tests.text.conftest import counts_by_word, learned

TEXTS = ["The war on terror, and small arms", "A small war"] * 2


def test_wanted_words_join_the_vocabulary_and_a_phrase_is_counted_beside_them():
    spec = learned(TEXTS, wanted=["the War on Terror", "small arms", "AI"], vocabulary_size=1)
    assert spec.words == ["small", "war", "terror", "arms", "ai", "the war on terror", "small arms"]
    found = counts_by_word(spec, "Wars on terror. Small, arms; small-arms")
    assert found == {"war": 1, "terror": 1, "the war on terror": 1, "small": 2, "arms": 2, "small arms": 1}


def test_an_update_adds_a_phrases_words_but_no_entry():
    first = learned(TEXTS)
    assert learned(TEXTS, first, wanted=["small boats"]).words == [*first.words, "boats"]


def test_terms_are_read_by_the_models_rules():
    spec = learned(TEXTS, wanted=["small arms"])
    small, war, arms, entry = map(spec.words.index, ["small", "war", "arms", "small arms"])
    found = term_ids(spec, ["Small arms", "the wars of zebras", "the"])
    assert found == [Term(entry, [small, arms], []), Term(None, [war], ["zebras"]), Term(None, [], [])]
