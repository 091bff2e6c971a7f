import pytest

from sddm_spark.report.axis import Axis
from sddm_spark.report.changes import Change, leading_changes, no_changes
from sddm_spark.report.events import Event
from sddm_spark.report.text import named
from sddm_spark.report.topics import Topic

AXIS = Axis({str(year): 10 for year in range(2001, 2021)})
WAR, TAX = (Topic(number, name, "", True, "", "", "", 0, 0, []) for number, name in enumerate(["War", "Tax"]))


def event(kind, year, before, after, topic=WAR, **more):
    dates = dict.fromkeys(["period", "earliest", "latest", "until"], str(year))
    rest = {"q_value": 0.01, "importance": 1, "words": [], "groups": [], "old": range(0), "new": range(0)}
    rest |= dict.fromkeys(["p_value", "story", "caveat", "story_before", "story_after"]) | {"former_words": []}
    return Event(topic=topic, kind=kind, before=before, after=after, **dates | rest | more)


@pytest.mark.parametrize(
    ("told", "sentence"),
    [
        (event("born", 2005, 0, 0.04), "appeared in 2005 and took 4.0% of the text. The date is clear."),
        (event("born", 2005, 0, 0.04, until="2009"), "appeared in 2005 and grew to 4.0% of the text by 2009."),
        (event("returned", 2005, 0.001, 0.04), "came back in 2005 and took 4.0% of the text, up from 0.10%."),
        (event("rose", 2005, 0.01, 0.04, until="2009"), "rose from 1.0% to 4.0% of the text between 2005 and 2009."),
        (event("ended", 2005, 0.04, 0), "died out in 2005, from 4.0% of the text."),
        (event("ended", 2009, 0.04, 0.002, earliest="2003"), "in 2009, from 4.0% of the text before 2003 to 0.20%."),
        (event("reworded", 2005, 0.04, 0.04), "changed its words in 2005, and kept about 4.0% of the text."),
        (event("fell", 2005, 0.04, 0.01, earliest="2003"), "Its date could be anywhere from 2003 to 2005."),
        (event("rose", 2005, 0, 1, words=["army", "navy", "fleet"]), "driven by the words army, navy and fleet."),
        (event("rose", 2005, 0, 1, words=["army"], groups=["Asia"]), "by the word army, and by the group Asia."),
    ],
)
def test_a_sentence_says_how_large_how_sure_and_what_drove_it(told, sentence):
    assert Change(told).sentence.startswith("“War” ")
    assert sentence in Change(told).sentence


@pytest.mark.parametrize(
    ("year", "after", "kind"), [(2006, 0.01, "burst"), (2018, 0.01, "rose and fell"), (2006, 0.08, "fell")]
)
def test_a_rise_is_told_with_the_fall_that_undid_it(year, after, kind):
    (change,) = leading_changes([event("fell", year, 0.1, after), event("rose", 2005, 0.01, 0.1)], AXIS)
    assert change.kind == kind
    assert (f"in 2005, then fell back to 1.0% in {year}." in change.sentence) == (kind != "fell")


def test_a_slow_ending_is_told_from_where_it_may_have_begun():
    change = Change(event("rose", 2005, 0.01, 0.1), event("ended", 2015, 0.1, 0, earliest="2007"))
    assert change.predicate.endswith("then faded from 2007 on, and died out in 2015.")


def test_each_topic_is_told_once_by_its_most_important_change_in_the_time_asked_for():
    events = [event("rose", 2003, 0.1, 0.3), event("rose", 2015, 0.3, 0.4), event("fell", 2010, 0.2, 0.1, TAX)]
    assert [change.when for change in leading_changes(events, AXIS)] == ["2003", "2010"]
    assert [change.when for change in leading_changes(events, AXIS, since="2011")] == ["2015"]
    assert len(leading_changes(events, AXIS, most=1)) == 1


def test_a_story_is_told_once_and_a_change_with_a_caveat_does_not_lead():
    events = [event("rose", 2003, 0.1, 0.3, story=0), event("rose", 2003, 0.1, 0.2, TAX, story=0)]
    events.append(doubtful := event("fell", 2010, 0.2, 0.1, TAX, story=1, caveat="source"))
    assert [change.event for change in leading_changes(events, AXIS)] == events[:1]
    assert Change(doubtful).sentence.endswith("Most of it comes from one source.")


def test_periods_are_named_as_they_are_said():
    assert list(map(named, ["2017", "1940s", "003", "2017-03"])) == ["2017", "the 1940s", "period 3", "March 2017"]


def test_only_a_tested_model_says_that_nothing_changed():
    assert no_changes(AXIS, "2010").startswith("Nothing changed since 2010")
    assert "only one period" in no_changes(Axis({"2001": 5}))
    assert no_changes(Axis({"2001": 5, "2002": 5}, unmeasured={"2001", "2002"})).startswith("No change has been tested")
