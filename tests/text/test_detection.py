import logging

import pyarrow as pa
import pytest

from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.text.detection import corpus_languages
from sddm_spark.text.languages import named
from sddm_spark.text.markers import MARKERS, SCRIPTS
from tests.text.conftest import counts_by_word, learned

SENTENCES = {
    "en": "The war took his son, and many would die in it before they were sent to Los Angeles.",
    "de": "Die Bahn war nicht pünktlich, und das ist für die Fahrgäste auf der Strecke ein Problem.",
    "es": "Los olivos son parte del campo y el riego es muy caro, pero también hay una cosecha.",
    "fr": "Les élèves sont dans une école qui est très loin, mais ils ne viennent pas avec le train.",
    "pt": "O governo não tem uma resposta, mas os preços são mais altos do que em janeiro.",
    "it": "Il governo non è pronto, ma gli studenti della scuola sono anche più preparati che mai.",
    "nl": "De trein is niet op tijd, maar het spoor wordt ook door een storm geraakt.",
    "sv": "Tåget är inte i tid och det har också varit ett problem för resenärerna.",
    "tr": "Işık ve ISI için bu çok önemli bir konu, ama İstanbul'da IRMAK daha temiz.",
    "ru": "Поезд не пришёл, и это уже было только на руку тем, кто ждал от него новостей.",
    "uk": "Потяг вже пішов, але це було для нас те, що ми також знали від друзів.",
    "el": "Το τρένο δεν ήρθε στην ώρα του και οι επιβάτες περίμεναν στον σταθμό.",
    "ko": "기차가 제시간에 도착하지 않아서 승객들은 역에서 오랫동안 기다렸습니다",
    "zh": "火车没有准时到达，乘客们在北京的车站等了很长时间。",
    "ja": "電車が時間どおりに来なかったので、乗客は東京の駅で長いあいだ待ちました。",
}


def corpus(**sizes):
    return [f"{SENTENCES[code]} {number}" for code, size in sizes.items() for number in range(size)]


@pytest.mark.parametrize("code", SENTENCES)
def test_a_language_is_found_alone_and_as_a_minority(code):
    assert corpus_languages(pa.array(corpus(**{code: 5}))) == [code]
    assert corpus_languages(pa.array(corpus(en=200) + corpus(**{code: 5}))) == list(dict.fromkeys(["en", code]))


def test_every_language_that_can_be_found_can_be_named():
    for code in *MARKERS, *SCRIPTS:
        assert Settings(language=code).languages == [code]
        assert named([code]).endswith(f" ({code})")


def test_names_and_keywords_are_taken_for_english():
    texts = ["Los Angeles de la Renta", "Las Vegas del Rey", "El Salvador", "wheat barley", "w1 w2"] * 9
    assert corpus_languages(pa.array(texts)) == ["en"]


def test_each_document_loses_only_its_own_languages_stop_words(caplog):
    caplog.set_level(logging.INFO, "sddm_spark")
    spec = learned(corpus(en=6, de=5, es=4))
    assert "languages: English (en), German (de), Spanish (es)" in caplog.text
    assert {"war", "son", "die"} < set(counts_by_word(spec, SENTENCES["en"]))
    assert set(counts_by_word(spec, SENTENCES["de"])) == {"bahn", "pünktlich", "fahrgäste", "strecke", "problem"}
    assert set(counts_by_word(spec, SENTENCES["es"])) == {"olivos", "campo", "riego", "caro", "cosecha"}
    assert "war" not in counts_by_word(spec, f"{SENTENCES['en']} {SENTENCES['de']}")


def test_subjects_on_a_borrowed_list_of_stop_words_are_words():
    assert learned(["война и россия"], language="ru").words == ["война", "россия"]
    assert learned(["война и поезд"], language="ru", word_rules=1).words == ["поезд"]


def test_turkish_has_its_own_case_beside_english():
    spec = learned([*corpus(tr=4), *(f"{text} India IRMAK" for text in corpus(en=5))])
    assert {"ışık", "ısı", "istanbul", "ırmak"} < set(counts_by_word(spec, SENTENCES["tr"]))
    assert {"india", "irmak"} < set(spec.words)


def test_capitals_that_lose_an_accent_or_a_sharp_s_are_the_same_word():
    spec = learned(["λόγος straße", "λόγος straße", "ΛΟΓΟΣ STRASSE"])
    assert counts_by_word(spec, "ΛΟΓΟΣ STRASSE") == dict.fromkeys(spec.words, 1) == {"λόγος": 1, "straße": 1}


def test_an_update_adds_a_language_and_keeps_the_ids(caplog):
    caplog.set_level(logging.INFO, "sddm_spark")
    first = learned(corpus(en=5))
    updated = learned(corpus(de=5), first)
    assert updated.word_rules.languages == ("en", "de")
    assert "new language: German (de)" in caplog.text
    assert updated.words == [*first.words, "bahn", "fahrgäste", "problem", "pünktlich", "strecke"]
    assert counts_by_word(updated, SENTENCES["en"]) == counts_by_word(first, SENTENCES["en"])


def test_nothing_is_found_for_a_named_language_or_a_model_of_the_first_rules():
    assert "nicht" in learned(corpus(de=5), language="en").words
    earlier = Specification(Settings.stored({"language": "en"}), ["war"], False)
    assert {"nicht", "und"} < set(learned(corpus(de=5), earlier).words)


def test_an_update_may_name_the_languages_that_were_found():
    spec = learned(corpus(de=5))
    assert spec.for_update({"language": "de"}).settings.language == "auto"
    with pytest.raises(UserError, match="--language"):
        spec.for_update({"language": "fr"})


def test_stems_are_those_of_the_language_that_was_found():
    assert "pünktlich" not in learned(corpus(de=5), stem=True).words
    with pytest.raises(UserError, match=r"no stemmer .* Korean"):
        learned(corpus(ko=5), stem=True)


def test_unspaced_text_is_segmented_unasked():
    assert {"北京", "火车"} < set(learned(corpus(zh=5)).words)
