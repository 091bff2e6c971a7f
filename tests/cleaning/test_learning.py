import random
import textwrap

import pyarrow as pa
import pytest

from sddm_spark.cleaning import Cleaner
from sddm_spark.cleaning.learning import learn_rules
from sddm_spark.cleaning.preview import describe, encoding_faults
from sddm_spark.settings import Settings
from tests.cleaning.prose import name, sentence, texts

SETTINGS = Settings()
FOOTER = (
    "This message and its attachments are confidential and meant only for the addressee. If you have received it "
    "in error, notify the sender and delete it from your mailbox."
)


def date(rng):
    return (
        f"{rng.choice(['Mon', 'Tue', 'Friday'])}, {rng.randint(1, 28)} {rng.choice(['May', 'June', 'Oct'])} 2021 9:15"
    )


CLUTTER = {
    "notice": lambda rng, text: f"{text} © {rng.randint(1990, 2020)} Example Publishing Ltd. All rights reserved.",
    "notice of any owner": lambda rng, text: f"{text[:-1]} Copyright © {rng.randint(1990, 2020)} {name(rng)}",
    "footer": lambda rng, text: f"{text}\n\n{FOOTER}",
    "wrapped footer": lambda rng, text: f"{text}\n\n" + textwrap.fill(FOOTER, rng.randint(60, 80)),
    "footer with no space": lambda rng, text: text + FOOTER,
    "footer with no full stop": lambda rng, text: f"{text[:-1]} {FOOTER}",
    "short footer with no full stop": lambda rng, text: f"{text[:-1]} Sent from my phone",
    "signature": lambda rng, text: f"{text}\n--\nPress Office\nExample Group\n+1 555 {rng.randint(1000, 9999)}",
    "heading": lambda rng, text: f"Example News Wire - {text}",
    "within": lambda rng, text: text.replace(". ", ". Story continues below this advertisement. ", 1),
    "one word": lambda rng, text: text.replace(". ", ".\nAdvertisement\n", 1),
    "reply": lambda rng, text: f"On {date(rng)}, {name(rng)} <ann@example.org> wrote:\n> {text}",
    "header": lambda rng, text: f"From: {name(rng)}\nSent: {date(rng)}\nTo: {name(rng)}\nSubject: {text}",
    "turkish": lambda rng, text: f"{text} İzinsiz kopyalanamaz ve yayımlanamaz.",
    "chinese": lambda rng, text: f"{text}\n本文版权归作者所有，未经许可不得转载。",
}


def cleaned(corpus, **options):
    column = pa.array(corpus)
    return Cleaner(SETTINGS, learn_rules(column, SETTINGS, False, **options)).clean(column).to_pylist()


def letters(corpus):
    return ["".join(filter(str.isalpha, text)) for text in corpus]


@pytest.mark.parametrize("kind", CLUTTER)
def test_what_recurs_is_removed_and_the_prose_stays(kind):
    rng, prose = random.Random(1), texts(200)
    corpus = [CLUTTER[kind](rng, text) if number % 5 == 0 else text for number, text in enumerate(prose)]
    assert letters(cleaned(corpus)) == letters(prose)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: f"{sentence(rng)[:-1]} in the United States of America.",
        lambda rng: f"The President of the U.S. {sentence(rng)}",
        lambda rng: f"Ukraine: {sentence(rng)}\n{sentence(rng)}",
        lambda rng: f"The {name(rng)} of {name(rng)} in 2008\n{sentence(rng)}",
        lambda rng: f"I scored {rng.randint(1, 999)} today. Download the app and beat my streak.",
        lambda rng: f"{name(rng)} has just earned a gold badge. Download the app and beat my streak.",
        lambda rng: " ".join(rng.sample(texts(12, sentences=1), 4)),
    ],
)
def test_phrases_titles_and_templates_are_not_boilerplate(make):
    rng = random.Random(2)
    corpus = texts(100) + [make(rng) for _ in range(100)]
    assert cleaned(corpus) == corpus


def test_a_text_that_is_all_boilerplate_is_left_for_the_copies():
    assert cleaned([f"{text} {FOOTER}" for text in texts(20)] + [FOOTER])[-1] == FOOTER


def test_later_texts_add_to_the_rules_and_a_supplied_vocabulary_has_none():
    first, later = (pa.array([f"{text} {end}" for text in texts(20)]) for end in (FOOTER, "Read our privacy policy."))
    rules = learn_rules(first, SETTINGS, False)
    assert learn_rules(later, SETTINGS, False, rules)["sentences"] == [*rules["sentences"], "read our privacy policy"]
    assert learn_rules(first, SETTINGS, True) == learn_rules(first, Settings(keep_clutter="boilerplate"), False) == {}


@pytest.mark.parametrize("count", [300, 1000])
def test_many_rules_in_any_script_are_applied(count):
    rng = random.Random(0)
    keys = [" ".join("".join(rng.choices("абвгдежзиклмнопрст", k=3)) for _ in range(9)) for _ in range(count)]
    column = pa.array([f"{text} {key.title()}." for text, key in zip(texts(20), keys, strict=False)])
    assert Cleaner(SETTINGS, {"sentences": keys}).clean(column).to_pylist() == texts(20)


def test_the_corpus_tells_a_broken_word_from_a_compound():
    corpus = ["long-term disarmament, well known", "long-\nterm disar- mament well-\nknown pre- and treat-\nment"]
    assert cleaned(corpus)[1] == "long-term disarmament well-known pre- and treatment"


def test_the_preview_quotes_what_will_go():
    column = pa.array([f"{text} @ann Ã©.\nAll rights reserved." for text in texts(10)] + texts(30, seed=1))
    shown = "\n".join(describe(column, SETTINGS, learn_rules(column, SETTINGS, False)))
    assert "handles are removed in 25% of documents, such as '@ann" in shown
    assert "25%  'All rights reserved.'" in shown
    assert "garbled" in shown
    assert describe(pa.array(texts(10)), SETTINGS, {}) == []


def test_wrong_encodings_are_reported_whether_or_not_they_can_be_mended():
    lost, garbled = encoding_faults(pa.array(["Ã©cole", "m\ufffddecin", "santé", "plain"]), Cleaner(SETTINGS))
    assert "25% of documents. That cannot be mended" in lost
    assert "25% of documents. It is mended" in garbled
