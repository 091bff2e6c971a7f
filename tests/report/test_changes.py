import numpy as np
import pytest

from sddm_spark.report.axis import Axis
from sddm_spark.report.changes import Change, in_span, leading_changes, no_changes
from sddm_spark.report.events import Event
from sddm_spark.report.levels import Series, move_of
from sddm_spark.report.text import named, named_span
from sddm_spark.report.topics import Topic

WAR, TAX = (Topic(number, name, "", True, "", "", "", 0, 0, []) for number, name in enumerate(["War", "Tax"]))


def row(kind, year, **more):
    dates = dict.fromkeys(["period", "earliest", "latest", "until"], str(year))
    return {"kind": kind, **dates, "words": [], "groups": [], "former_words": [], "story": None, "caveat": None} | more


def events(percents, *rows, topic=WAR, documents=None):
    """Of a curve that starts in 2001."""
    axis = Axis({str(2001 + place): size for place, size in enumerate(documents or [10] * len(percents))})
    series = Series(axis, np.array(percents) / 100, axis.documents)
    return [Event(each, move_of(each, rows, series), topic) for each in rows]


@pytest.mark.parametrize(
    ("percents", "event", "sentence"),
    [
        ([0, 0, 4], row("born", 2003), "appeared in 2003 with 4.0% of the text."),
        (
            [0, 0.1, 0.2, 7.3, 6.3],
            row("born", 2004, earliest="2002"),
            "appeared in 2004 with 7.3% of the text, and took an average of 6.8% (2004–2005).",
        ),
        (
            [0, 3, 3, 12, 12],  # it shows before it is said to be born
            row("born", 2004, earliest="2002"),
            "rose from 0% of the text in 2001 to an average of 12.0% (2004–2005). "
            "The change may have begun as early as 2002, or as late as 2004.",
        ),
        (
            [1, 3, 8, 8],
            row("rose", 2003),
            "rose in 2003, from an average of 2.0% of the text (2001–2002) to an average of 8.0% (2003–2004).",
        ),
        ([1, 3, 8], row("rose", 2002, until="2003"), "rose from 1.0% of the text in 2001 to 8.0% in 2003."),
        (
            list(range(1, 13)),  # a trend
            row("rose", 2002, until="2012"),
            "rose from an average of 1.5% of the text (2001–2002) to an average of 11.5% (2011–2012).",
        ),
        (
            [4, 0, 0],
            row("ended", 2002),
            "died out in 2002, from 4.0% of the text in 2001 to an average of 0% (2002–2003).",
        ),
        (
            [4, 0, 1],
            row("ended", 2002),
            "fell in 2002, from 4.0% of the text in 2001 to an average of 0.50% (2002–2003).",
        ),
        (
            [3, 5],
            row("reworded", 2002, words=["drone"], former_words=["horse"]),
            "changed its words in 2002, and took an average of 4.0% of the text (2001–2002). "
            "It has less of horse, and more of drone.",
        ),
        (
            [1, 3],
            row("rose", 2002, words=["army", "navy"], groups=["Asia"], caveat="source"),
            "rose from 1.0% of the text in 2001 to 3.0% in 2002. It was driven by the words army and navy, "
            "and by the group Asia. Most of it comes from one source.",
        ),
    ],
)
def test_a_sentence_gives_the_curves_own_figures_each_with_its_periods(percents, event, sentence):
    assert Change(*events(percents, event)).sentence == f"“War” {sentence}"


def test_an_average_weighs_periods_by_their_documents():
    (event,) = events([1, 5, 20], row("rose", 2003), documents=[30, 10, 10])
    assert "an average of 2.0% of the text (2001–2002)" in Change(event).predicate


def test_a_return_needs_an_earlier_life():
    _, back = events([5, 0, 0, 4], row("ended", 2002), row("returned", 2004))
    assert Change(back).predicate == "came back in 2004 with 4.0% of the text."
    assert events([0, 0, 0, 4], row("returned", 2004))[0].move.kind == "rose"


@pytest.mark.parametrize(
    ("percents", "year", "kind"),
    [
        ([1, 9, *[1] * 10], 2003, "burst"),
        ([1, *[9] * 9, 1, 1], 2011, "rose and fell"),
        ([1, 9, *[7] * 10], 2003, "fell"),
    ],
)
def test_a_rise_is_told_with_the_fall_that_undid_it(percents, year, kind):
    (change,) = leading_changes(events(percents, row("fell", year), row("rose", 2002)))
    assert change.kind == kind
    assert ("then fell back to an average of 1.0%" in change.sentence) == (kind != "fell")


def test_a_curve_that_ends_at_its_record_is_no_burst():
    (change,) = leading_changes(events([1, 5, 2, 2, 6], row("fell", 2003), row("rose", 2002), row("rose", 2005)))
    assert change.kind == "rose"
    assert change.sentence.endswith("to 5.0% in 2002. It stood at 6.0% in 2005, its highest share.")


def test_a_curve_that_ends_where_it_began_says_so():
    assert Change(*events([1, 9, 9, 2], row("rose", 2002))).sequel == "It stood at 2.0% in 2004."
    assert Change(*events([1, 9, 9, 8], row("rose", 2002))).sequel == ""


def test_each_topic_is_told_once_by_its_most_important_change_in_the_time_asked_for():
    found = events([1, 3, 3, 4], row("rose", 2002), row("rose", 2004)) + events(
        [2, 2, 1, 1], row("fell", 2003), topic=TAX
    )
    assert [change.when for change in leading_changes(found)] == ["2002", "2003"]
    assert [change.when for change in leading_changes(in_span(found, "2004"))] == ["2004"]
    assert [change.when for change in leading_changes(in_span(found, until="2002"))] == ["2002"]
    assert len(leading_changes(found, most=1)) == 1


def test_a_story_is_told_once_and_a_change_with_a_caveat_does_not_lead():
    found = events([1, 3, 3], row("rose", 2002, story=0))
    found += events([1, 3, 1], row("rose", 2002, story=0), row("fell", 2003, story=1, caveat="source"), topic=TAX)
    assert [change.event for change in leading_changes(found)] == found[:1]


def test_periods_are_named_as_they_are_said():
    assert list(map(named, ["2017", "1940s", "003", "2017-03"])) == ["2017", "the 1940s", "period 3", "March 2017"]
    assert [named_span("001", "003"), named_span("2017-03", "2018-01")] == [
        "periods 1 to 3",
        "March 2017 to January 2018",
    ]


def test_only_a_tested_model_says_that_nothing_changed():
    assert no_changes(Axis({"2001": 5, "2002": 5}), "2001").startswith("Nothing changed since 2001")
    assert "only one period" in no_changes(Axis({"2001": 5}))
    assert "no dates" in no_changes(Axis({"all": 5}))
    assert no_changes(Axis({"2001": 5, "2002": 5}, unmeasured={"2001", "2002"})).startswith("No change has been tested")
