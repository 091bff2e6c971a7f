import unicodedata

import pytest

from tests.text.conftest import learned


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("text", "language", "words"),
    [
        ("The FIRE, and an interest-rate rise!", "en", "fire interest rate rise"),
        ("We won't; O'Brien’s team doesn’t. They've won.", "en", "brien team won"),
        ("CO2 and H1N1 in the 1990s, on the 20th: G7", "en", "co2 h1n1 g7"),
        ("L’économie qu'il aime aujourd'hui", "fr", "économie aime"),
        ("Die GRÖẞE der Straße", "de", "größe straße"),
        ("«Война» и мир—роман", "none", "война мир роман"),
        ("об’єднання", "uk", "об'єднання"),
        ("ΛΌΓΟΣ λόγοσ λόγος", "none", "λόγος"),
        ("İstanbul", "tr", "istanbul"),
        ("हिन्दी भाषा।", "none", "हिन्दी भाषा"),
        ("الاقتصـــاد،العالم", "none", "الاقتصاد العالم"),
        ("경제 성장 및", "none", "경제 성장"),
        (
            "ﬁnance eco\u00adnomy ＷＩＤＥ non\u00a0breaking Brand™ love❤️",
            "en",
            "finance economy wide non breaking brand love",
        ),
        ("the house, la maison", "en, FR", "house maison"),
        ("the house", "none", "the house"),
        ("word " + "x" * 65, "en", "word"),
        ("我们在北京学习，喜欢GPU和音乐。", "zh", "北京 学习 喜欢 gpu 音乐"),
        ("東京のｶﾞｽとコンピューター", "ja", "東京 ガス コンピューター"),
        ("ประชากรและกำแพง", "th", "ประชากร กำแพง"),
        ("A long report about the city of 北京市长 today", "en", "long report city today"),
    ],
)
def test_text_is_split_into_words_and_each_is_found_again(counted, text, language, words, version):
    settings = {"language": language, "word_rules": version}
    assert set(learned([text], **settings).words) == set(words.split())
    assert set(counted(text, words.split(), supplied=False, **settings)) == set(words.split())


def test_the_first_rules_know_no_abbreviations_plurals_or_joined_phrases():
    spec = learned(["AI and C++ in the US: COVID-19 nations, a nation's human_rights"], word_rules=1)
    assert spec.words == ["covid", "human", "nation", "nations", "rights"]


def test_composed_and_decomposed_forms_agree(frequencies):
    text = "Élève Việt 한국어 ガス"
    decomposed = unicodedata.normalize("NFD", text)
    assert frequencies([text, decomposed], language="ja") == dict.fromkeys(["élève", "việt", "한국어", "ガス"], 2)


def test_unspaced_sentences_never_become_words(frequencies):
    assert frequencies(["我们在北京学习，喜欢GPU和音乐。"]) == {}


def test_stems_join_a_words_forms(frequencies, counted):
    assert frequencies(["running nations", "runs national"], stem=True) == {"run": 2, "nation": 2}
    assert counted("agreed agrees", ["agre"], supplied=False, stem=True) == {"agre": 2}


def test_a_supplied_list_may_hold_stems_or_whole_words(counted):
    found = counted("agreed national nations", ["agre", "Nations", "national"], stem=True)
    assert found == {"agre": 1, "Nations": 2}


def test_a_supplied_list_keeps_its_stop_words_short_words_and_compounds(counted):
    words = ["the", "EU", "covid-19", "covid", "new_york", "1990", "北京"]
    assert counted("The eu: COVID-19, covid19, New_York 1990 北京", words) == dict.fromkeys(words, 1)


def test_the_users_stop_words_hold_for_every_form_and_for_a_supplied_list(frequencies, counted):
    assert frequencies(["Reuters reports rain"], stop_words="REUTERS, report", stem=True) == {"rain": 1}
    assert counted("reuters rain", ["reuters", "rain"], stop_words="reuters") == {"rain": 1}


def test_tokens_are_folded_and_filtered_but_never_split():
    tokens = ["New York", "C++", "the", "...", None, "", "w1", "ox", "U.K.", "北京"]
    assert set(learned([tokens]).words) == {"new york", "c++", "w1", "uk", "北京"}
