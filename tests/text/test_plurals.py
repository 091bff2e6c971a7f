import pytest

from tests.text.conftest import counts_by_word, learned


@pytest.mark.parametrize(
    ("language", "pairs"),
    [
        ("en", "weapon/weapons policy/policies tax/taxes virus/viruses movie/movies hero/heroes case/cases NGO/NGOs"),
        ("en", "woman/women child/children crisis/crises analysis/analyses life/lives process/processes area/areas"),
        ("es", "nación/naciones ciudad/ciudades cosecha/cosechas país/países"),
        ("fr", "école/écoles hôpital/hôpitaux réseau/réseaux"),
        ("de", "prüfung/prüfungen"),
        ("tr", "kitap/kitaplar"),
    ],
)
def test_a_singular_and_its_plural_are_one_word_in_its_commonest_form(language, pairs):
    forms = [" ".join(side) for side in zip(*(pair.split("/") for pair in pairs.split()), strict=True)]
    for common, rare in forms, forms[::-1]:
        spec = learned([common, common, rare], language=language)
        assert counts_by_word(spec, f"{common} {rare}") == dict.fromkeys(spec.words, 2)
        assert set(spec.words) == set(common.lower().split())


def test_words_that_only_look_like_a_pair_stay_apart():
    text = "news new aids aid economics economic princess princes planes plan lives live bases basis"
    assert set(learned([text]).words) == set(text.split())


def test_an_update_neither_adds_nor_renames_the_other_form():
    updated = learned(["vaccine trials"] * 9, learned(["vaccines"]))
    assert updated.words == ["vaccines", "trials"]
    assert counts_by_word(updated, "vaccine trial") == {"vaccines": 1, "trials": 1}


def test_both_forms_count_toward_the_limits_on_frequency():
    texts = ["storm rain"] * 3 + ["storms rain"] * 3 + ["rain rains sun"] * 4
    assert learned(texts, min_df=0.5).words == ["rain", "storm"]


def test_plurals_can_be_kept_and_a_supplied_list_joins_none(counted):
    assert learned(["storm storms"], keep_plurals=True).words == ["storm", "storms"]
    assert counted("storm storms", ["storm"]) == {"storm": 1}
