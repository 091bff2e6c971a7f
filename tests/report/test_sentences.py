"""Every sentence about a real model is true of its curve."""

import pytest

from sddm_spark import Model
from sddm_spark.report.axis import read_axis
from sddm_spark.report.change_listing import Selection
from sddm_spark.report.changes import headline, rise_and_fall, sentence_of
from sddm_spark.report.events import read_events
from sddm_spark.report.topics import read_topics, shown
from tests.report.claims import Curves


def test_in_the_lists_headlines_and_alerts_of_the_addresses(demo_folder):
    check_sentences(Model.load(demo_folder / "out/demo/model"))


@pytest.mark.platform
def test_in_those_of_the_debates(debates):
    check_sentences(debates)


def check_sentences(model):
    store, curves = model._store, Curves(model._store)
    rows = [row for themes in (False, True) for row in Selection(store, None, None, None, True, themes).rows()]
    assert len(rows) == len(store.read("events")) + len(store.read("theme_events")) > 50
    told = [(row["sentence"], row) for row in rows]

    axis = read_axis(store)
    events = read_events(store, axis, shown(read_topics(store), axis), with_themes=True)
    headlines = [headline(event, rise_and_fall(event, events)) for event in events]
    assert any(change.fall for change in headlines)
    told += [(change.sentence, change.event.row) for change in headlines]

    tables = {name: store.read(name) for name in ("topics", "events", "theme_events", "history", "theme_history")}
    told += [(sentence_of(row, "It", tables), row) for row in rows]
    assert [fault for sentence, row in told for fault in curves.faults(sentence, row)] == []


@pytest.mark.parametrize(
    ("sentence", "fault"),
    [
        ("rose from 3.0% to 21.0% of the text between 2003 and 2006.", "every figure has its periods"),
        ("rose from 3.0% of the text in 2001 to 20.0% in 2006.", "every figure is the curve's"),
        ("fell from 3.0% of the text in 2001 to 21.0% in 2006.", "it went that way"),
        ("appeared in 2003 with 9.0% of the text.", "it did not show before"),
    ],
)
def test_the_check_finds_a_false_sentence(story, sentence, fault):
    (found,) = Curves(story).faults(f"“climate” {sentence}", {"topic_id": 3})
    assert fault in found
