import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse as sp

from sddm_spark.curation.labels import labels, theme_labels
from sddm_spark.curation.mentions import Mentions
from sddm_spark.curation.phrasebook import Phrasebook
from sddm_spark.history.sample import Sample
from sddm_spark.history.totals import UNIT
from sddm_spark.numerics.grouping import summing
from sddm_spark.tables import SCHEMAS
from sddm_spark.topic_model.topics import Documents

RIGHTS = {"human": 900, "rights": 1000, "freedom": 300, "dignity": 200, "world": 300}
WEAPONS = {"nuclear": 1000, "weapons": 800, "treaty": 300, "disarmament": 200, "world": 300}
TESTS = {"nuclear": 900, "weapons": 300, "tests": 400, "ban": 300, "treaty": 200, "world": 300}
GOALS = {"millennium": 500, "development": 700, "goals": 600, "poverty": 300, "world": 300}


def prepared(topics, phrases):
    words = sorted({word for topic in topics for word in topic})
    counts = sp.csr_matrix([[float(topic.get(word, 0)) for word in words] for topic in topics])
    rows = [
        {"text": text, "count": count, "word_ids": [words.index(w) for w in text.lower().split() if w in words]}
        for text, count in phrases.items()
    ]
    return counts, Phrasebook(words, counts.toarray().sum(axis=0), pa.Table.from_pylist(rows, SCHEMAS["phrases"]))


def test_a_label_has_phrases_and_words_in_the_case_of_the_text():
    found = labels(*prepared([RIGHTS, WEAPONS], {"human rights": 850, "nuclear weapons": 700, "Treaty": 250}))
    assert found == ["human rights, freedom, dignity", "nuclear weapons, Treaty, disarmament"]


def test_without_phrases_a_label_has_words():
    assert labels(*prepared([RIGHTS, WEAPONS], {})) == ["rights, human, freedom", "nuclear, weapons, treaty"]


def test_the_order_in_which_a_matrix_holds_its_entries_does_not_matter():
    counts, book = prepared([RIGHTS, WEAPONS], {"human rights": 850})
    unsorted = sp.csr_matrix((counts.data[::-1].copy(), counts.indices[::-1].copy(), counts.indptr), counts.shape)
    assert labels(unsorted, book)[::-1] == labels(counts, book)


def test_a_fragment_gives_way_to_the_whole_phrase():
    phrases = {"Development Goals": 520, "Millennium Development": 480, "Millennium Development Goals": 470}
    assert labels(*prepared([GOALS, RIGHTS], phrases))[0].startswith("Millennium Development Goals, poverty")


def test_half_of_a_phrase_is_not_a_term():
    topics = [{"united": 3000, "nations": 2500}, {"nations": 500, "anniversary": 400, "founding": 300, "years": 200}]
    assert labels(*prepared(topics, {"United Nations": 2900})) == ["United Nations", "anniversary, founding, years"]


def test_a_rare_phrase_does_not_displace_common_words():
    assert "human dignity" not in labels(*prepared([RIGHTS, WEAPONS], {"human dignity": 8}))[0]


def test_neighbours_are_told_apart():
    found = labels(*prepared([WEAPONS, TESTS, RIGHTS, GOALS], {"nuclear weapons": 900}))
    weapons, tests = (label.split(", ") for label in found[:2])
    assert weapons[0] == "nuclear weapons"
    assert {"tests", "ban"} <= set(tests)
    assert tests[0] != weapons[0]
    assert "disarmament" in weapons


def test_a_label_has_one_form_of_a_word():
    somalia = {"somalia": 900, "somali": 800, "piracy": 200, "famine": 100}
    assert labels(*prepared([somalia, RIGHTS], {}))[0] == "somalia, piracy, famine"


def test_labels_differ_from_each_other_and_from_given_ones_even_for_equal_topics():
    found = labels(*prepared([{"tax": 5}] * 4 + [{}], {}), given={2: "Tax"})
    assert found[2] == "Tax"
    assert len({label.lower() for label in found}) == 5


def test_a_single_topic_is_labelled_by_its_commonest_words():
    assert labels(*prepared([WEAPONS], {})) == ["nuclear, weapons, treaty"]


def test_a_theme_is_labelled_first_by_what_its_topics_share():
    sports = [{"team": 500, own: 1200} for own in ("tennis", "golf", "rugby")]
    counts, book = prepared([*sports, RIGHTS], {})
    assert theme_labels(counts, summing(np.array([0, 0, 0, 1]), 2), book)[0].startswith("team, ")


def from_documents(*periods):
    """Each period is a list of (topic, words, number of documents). The topics have their documents' words."""
    rows = [(t, topic, text.split()) for t, own in enumerate(periods) for topic, text, n in own for _ in range(n)]
    dates, topics, texts = zip(*rows, strict=True)
    dates, topics = np.array(dates), np.array(topics)
    counts, book = prepared([dict.fromkeys(text, 1) for text in texts], {})
    led, zeros = summing(topics, topics.max() + 1), np.zeros(len(rows), int)
    sample = Sample(
        dict.fromkeys(map(str, range(len(periods))), 1.0), [""], dates, zeros, zeros, Documents(counts, zeros)
    )
    return {"counts": led @ counts, "book": book, "mentions": Mentions.of(sample, led.T * UNIT)}


OTHERS = [(1, "football goal", 100), (2, "earthquake tsunami", 100)]
PEACETIME = [(0, "ukraine poroshenko", 20), (0, "ukraine church", 15), *OTHERS]


def test_a_word_of_few_documents_is_no_partner():
    found = labels(**from_documents([(0, "famine drought", 95), (0, "famine canada", 5), *OTHERS]))
    assert found[0] == "famine, drought"


def test_a_habit_of_the_time_is_no_partner():
    earlier = [(1, "football goal", 400), (2, "earthquake tsunami", 400)]
    given = from_documents(
        earlier, [(topic, f"{text} gentlemen", n) for topic, text, n in [(0, "pandemic virus", 100), *OTHERS]]
    )
    assert labels(**given)[0] == "pandemic, virus"
    assert labels(given["counts"], given["book"])[0] == "pandemic, virus, gentlemen"


def test_a_label_changes_when_the_present_documents_refute_it():
    before = labels(**from_documents(*[PEACETIME] * 6))
    assert before[0] == "ukraine, poroshenko, church"
    now = from_documents(*[PEACETIME] * 6, [(0, "ukraine invasion", 100), *OTHERS])
    after = labels(**now, earlier=dict(enumerate(before)))
    assert after == ["ukraine, invasion", *before[1:]]
    assert labels(**now, earlier=dict(enumerate(after))) == after
    members = summing(np.array([0, 1, 1]), 2)
    assert theme_labels(**now, members=members, earlier={0: before[0]})[0] == "ukraine, invasion"


@pytest.mark.parametrize("last", [(0, "ukraine invasion", 30), (0, "ukraine church", 40)])
def test_a_label_outlasts_a_quiet_period_and_a_mere_change_of_order(last):
    given = from_documents(
        *[[*PEACETIME, (0, "ukraine poroshenko church", 5)]] * 6, [last, (0, "poroshenko", 5), *OTHERS]
    )
    assert labels(**given, earlier={0: "church, poroshenko, ukraine"})[0] == "church, poroshenko, ukraine"


def test_a_label_with_a_fragment_is_not_kept():
    given = prepared([GOALS, RIGHTS], {"Development Goals": 520, "Millennium Development Goals": 490})
    assert labels(*given, earlier={0: "Development Goals, poverty"})[0].startswith("Millennium Development Goals")
