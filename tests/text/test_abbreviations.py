import pytest

from tests.text.conftest import counts_by_word, learned


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("AI in the EU, and the UK's pH", "ai eu uk ph"),
        ("5G, 3D and 2FA, but not $5M, 10km or the 4TH", "5g 3d 2fa"),
        ("Use C++, C#, .NET (or ASP.NET) and Node.js.", "use c++ c# .net asp.net node.js"),
        ("C/C++ and the united_nations's A.I.", "c++ united_nations ai"),
        ("R&D at AT&T; the S&P's I/O", "r&d at&t s&p i/o"),
        ("The U.S. and U.K.-based Ph.D.", "US uk based phd"),
        ("COVID-19-related, post-COVID-19, SARS-CoV-2, F-16", "covid-19 related post sars-cov-2 f-16"),
        ("An X-ray by e-mail or Wi-Fi", "x-ray e-mail wi-fi"),
        ("US-EU trade, and HIV/AIDS in the mid-1990s", "US eu trade hiv aids mid"),
        ("The WHO told us who runs IT, and it is NOT so", "WHO told runs IT"),
        ("TELL US WHO RUNS IT TODAY", "tell runs today"),
        ("We ll see; e.g. Smith et al., i.e. Dr Li at 5 p.m.", "see smith li pm"),
        ("Rain.Snow fell, a #hashtag, salt&pepper, N/A", "rain snow fell hashtag salt pepper"),
        ("On weapons_of_mass_destruction and _stress_", "weapons_of_mass_destruction stress"),
        ("ЕС и РФ", "ес рф"),
    ],
)
def test_short_and_punctuated_terms_are_words(text, words):
    spec = learned([text])
    assert set(spec.words) == set(words.split())
    assert set(counts_by_word(spec, text)) == set(words.split())


def test_the_spellings_of_a_term_are_one_word():
    spec = learned(["The U.S. and COVID-19", "The US, COVID-19 and an EV", "Covid19 hit us"])
    assert counts_by_word(spec, "US u.s. us covid19 COVID-19 EVs") == {"US": 2, "covid-19": 2, "ev": 1}


def test_a_short_word_needs_capitals_unless_the_corpus_has_none():
    assert set(learned(["The tt of AI", "Some ai tt"]).words) == {"ai"}
    assert set(learned(["the eu on ai, we ll go"]).words) == {"eu", "ai"}


def test_a_higher_minimum_length_admits_no_abbreviation():
    assert learned(["AI and the IMF in Europe"], min_word_length=4).words == ["europe"]


def test_an_unknown_term_counts_as_its_parts():
    spec = learned(["Covid and climate change"])
    assert counts_by_word(spec, "COVID-19 climate_change") == {"covid": 1, "climate": 1, "change": 1}


@pytest.mark.parametrize("unit", ["a.", "A-", "a&", "1", "a_", "+", "é'", "ab-cde-"])
def test_a_very_long_run_is_read(unit):
    assert "rain" in learned([unit * 20_000 + " rain"]).words
