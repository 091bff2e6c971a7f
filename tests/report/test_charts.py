import pytest

from sddm_spark import UserError
from sddm_spark.report import charts
from tests.report.models import MARKUP, PERIODS, STORY, story_model


def rows(figure):
    return [label.split()[0] for label in figure.layout.yaxis.ticktext]


def test_the_timeline_has_the_confirmed_topics_in_the_order_of_their_peaks(story):
    assert rows(charts.timeline(story)) == ["#2", "#5", "#8", "#3", "#13"]


def test_the_timeline_takes_a_search_and_a_group(story):
    assert rows(charts.timeline(story, search="warm")) == ["#3"]
    assert rows(charts.timeline(story, group=MARKUP)) == ["#2", "#5", "#8", "#13"]
    assert charts.timeline(story, search="zebra", group="north").layout.title.text == "No topic matches in north"


def test_share_is_zero_while_dormant_and_marks_birth_and_return(story):
    area, born, returned = charts.share(story, 8).data
    assert list(area.y) == STORY[8][1]
    assert (born.x, returned.x) == (("2002",), ("2006",))


def test_being_there_from_the_first_period_is_no_birth(story):
    assert len(charts.share(story, 2).data) == 1


def test_words_are_blank_while_dormant_and_zero_when_unused(story):
    famine, trade = charts.words(story, 8, ["famine", "trade"]).data
    assert famine.y == (None, 0.5, None, None, 0.5)
    assert trade.y == (None, 0, None, None, 0)


def test_the_usual_words_include_those_that_came_late(story):
    assert {trace.name for trace in charts.words(story, 3).data} == {"climate", "carbon", "énergie", "warming"}


def test_groups_come_strongest_first(story):
    figure = charts.groups(story, 3)
    assert rows(figure) == ["north", "&lt;img"]
    assert figure.data[0].z[0][-1] == 0.4


def test_local_topics_are_those_of_the_peak_with_markup_escaped(story):
    groups, words, documents, _ = charts.local_topics(story, 8).data[0].cells.values
    assert groups[1] == "north"
    assert "<" not in groups[2]
    assert "&lt;i&gt;grain" in words[0]
    assert "<b>local</b>" in words[1]
    assert list(documents[1:]) == ["75", "25"]


def test_changes_has_a_row_for_each(story):
    figure = charts.changes(story)
    kinds = dict(zip(rows(figure), (trace.name for trace in figure.data), strict=True))
    assert kinds == {"#13": "born", "#8": "returning", "#3": "rising", "#5": "fading"}


def test_one_period_has_no_changes(tmp_path):
    figure = charts.changes(story_model(tmp_path, PERIODS[:1]))
    assert not figure.data
    assert "only one period" in figure.layout.title.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda store: charts.share(store, 4), "no topic 4"),
        (lambda store: charts.groups(store, "3"), "no topic '3'"),
        (lambda store: charts.words(store, 3, "carbn"), "Did you mean 'carbon'"),
        (lambda store: charts.timeline(store, group="North"), "Did you mean 'north'"),
        (lambda store: charts.local_topics(store, 8, "2003"), "not active in '2003'"),
    ],
)
def test_what_the_model_lacks_is_refused_by_name(story, call, message):
    with pytest.raises(UserError, match=message):
        call(story)
