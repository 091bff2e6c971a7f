import pytest

from sddm_spark import UserError
from sddm_spark.report import charts
from tests.report.models import (
    FLOODS,
    HIDDEN,
    MARKUP,
    MERGED,
    PERIODS,
    STORY,
    format_1_model,
    story_model,
)


def rows(figure):
    return [label.split()[0] for label in figure.layout.yaxis.ticktext]


def column(store, table, name, **where):
    return [row[name] for row in store.read(table).to_pylist() if where.items() <= row.items()]


def test_the_timeline_has_the_confirmed_topics_in_the_order_of_their_peaks(story):
    figure = charts.timeline(story)
    assert rows(figure) == ["#2", "#5", f"#{FLOODS}", "#8", "#3", "#13"]
    assert list(figure.data[0].customdata[3]) == STORY[8][1]


def test_the_timeline_takes_a_search_and_a_group(story):
    assert rows(charts.timeline(story, search="warm")) == ["#3"]
    assert "#3" not in rows(charts.timeline(story, group=MARKUP))
    assert charts.timeline(story, search="zebra", group="north").layout.title.text == "No topic matches in north"


def test_share_is_the_history_in_its_band_with_its_events_and_thin_periods_marked(story):
    figure = charts.share(story, 8)
    line, band, rose, fell = figure.data
    share, low, high = (column(story, "history", name, topic_id=8) for name in ("share", "low", "high"))
    assert list(line.y) == share
    assert list(band.y) == [*high, *low[::-1], None]
    assert (rose.name, rose.x, fell.name, fell.x) == ("rose", ("2002",), "fell", ("2003",))
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes] == [(4.5, 5.5)]


def test_a_merged_topic_shows_as_its_target_and_a_hidden_one_says_so(story):
    assert charts.share(story, MERGED) == charts.share(story, 8)
    assert charts.share(story, HIDDEN).layout.title.text.endswith("(hidden)")


def test_unmeasured_periods_are_dotted_or_blank_and_never_zero(tmp_path, caplog):
    store = story_model(tmp_path, unmeasured=2)
    line, _, dotted = charts.share(store, 2).data[:3]
    assert (line.y[:3], dotted.y[:3], dotted.line.dash) == ((None, None, 0.2), (0.1, 0.1, None), "dot")
    assert charts.share(store, FLOODS).data[0].y[:3] == (None, None, 0.02)
    assert "sddm update MODEL OLD_INPUT" in caplog.text


def test_a_model_of_format_1_is_drawn_from_its_trajectories_with_no_events(tmp_path):
    store = format_1_model(tmp_path / "model")
    (dotted,) = charts.share(store, 1).data
    assert list(dotted.y) == [*column(store, "trajectories", "share", topic_id=1), None, None]
    assert len(rows(charts.timeline(store, group="north"))) == 4
    assert len(charts.words(store, 1).data) == 10
    assert len(charts.topic_map(store).data[0].x) == 4
    assert not charts.changes(store).data
    assert "no history" in charts.changes(store).layout.title.text


def test_words_are_blank_where_a_topic_was_not_followed_and_count_merged_topics_by_share(story):
    pandemic, trade = charts.words(story, 13, ["pandemic", "Trade"]).data
    assert pandemic.y == (None, None, None, None, 0.5, 0.5)
    assert trade.y == (None, None, None, None, 0, 0)
    assert charts.words(story, 8, "hunger").data[0].y[:2] == pytest.approx((0.5 * 0.01 / 0.015, 0), abs=1e-5)


def test_the_usual_words_include_those_that_came_late(story):
    assert {trace.name for trace in charts.words(story, 3).data} == {"climate", "carbon", "énergie", "warming"}


def test_a_topic_found_with_hindsight_has_words_over_all_periods_and_no_local_topics(story):
    figure = charts.words(story, FLOODS)
    assert dict(zip(rows(figure), figure.data[0].x, strict=True))["flood"] == pytest.approx(4 / 9)
    assert charts.local_topics(story, FLOODS).layout.title.text.startswith("No local topics")


def test_groups_come_strongest_first(story):
    figure = charts.groups(story, 3)
    assert rows(figure) == ["north", "&lt;img"]
    assert list(figure.data[0].z[0]) == column(story, "group_history", "share", topic_id=3, group="north")


def test_two_groups_are_compared_each_in_its_band(story):
    north, north_band, other, _ = charts.groups(story, 3, ["north", MARKUP]).data
    assert list(north.y) == column(story, "group_history", "share", topic_id=3, group="north")
    assert list(north_band.y[:6]) == column(story, "group_history", "high", topic_id=3, group="north")
    assert (other.name[:7], other.y) == ("&lt;img", (0,) * 6)


def test_a_wide_band_round_a_share_of_nothing_is_not_drawn(story):
    _, north, _, nothing = charts.groups(story, 3, ["north", MARKUP]).data
    assert (set(north.x), nothing.x) == ({*PERIODS, None}, ())  # with its ten last documents it would reach 30%


def test_style_is_charted_only_if_asked_for(annotated):
    def topics(**options):
        captions = [annotation.text for annotation in charts.changes(annotated, **options).layout.annotations]
        discs = [text for trace in charts.topic_map(annotated, **options).data for text in trace.hovertext]
        return [
            " ".join(texts) for texts in (captions, discs, charts.timeline(annotated, **options).layout.yaxis.ticktext)
        ]

    assert ["apartheid" in texts for texts in topics()] == [False] * 3
    assert ["apartheid" in texts for texts in topics(style=True)] == [True] * 3
    assert charts.share(annotated, 5).layout.title.text.endswith("(style)")


def test_a_written_name_is_marked_and_stays_text(annotated):
    title = charts.share(annotated, 13).layout.title.text
    assert title.endswith("#13 =The &lt;b&gt;pandemic&lt;/b&gt; 疫*<br><sup>* Named by a language model.</sup>")
    assert charts.share(annotated, 2).layout.title.text.endswith("#2 Commerce")
    assert [note.text for note in charts.themes(annotated).layout.annotations] == ["Economy and power", "Nature*"]


def test_local_topics_are_those_of_the_peak_with_markup_escaped(story):
    groups, words, documents, _ = charts.local_topics(story, 8).data[0].cells.values
    assert groups[1] == "north"
    assert "<" not in groups[2]
    assert "&lt;i&gt;grain" in words[0]
    assert "<b>local</b>" in words[1]
    assert list(documents[1:]) == ["75", "25"]


def test_changes_are_sentences_over_curves_in_order_of_importance(story):
    figure = charts.changes(story)
    captions = [annotation.text for annotation in figure.layout.annotations]
    assert [caption.split()[0] for caption in captions] == ["#13", "#5", "#3", "#8", "#2"]
    assert "10.0% in 2002, then fell back" in captions[3]
    assert not any("<i" in caption for caption in captions)
    assert list(figure.data[0].y) == STORY[13][1]
    assert len(charts.changes(story, since=2006).layout.annotations) == 1
    assert len(charts.changes(story, since=2003, until=2005).layout.annotations) == 4


@pytest.mark.parametrize(("periods", "reason"), [(PERIODS, "by more than chance"), (PERIODS[:1], "only one period")])
def test_with_no_event_nothing_changed(tmp_path, periods, reason):
    figure = charts.changes(story_model(tmp_path, periods, events=[]))
    assert not figure.data
    assert figure.layout.title.text.startswith("Nothing changed")
    assert reason in figure.layout.title.text


def test_themes_have_their_own_history_and_the_map_their_topics(story):
    assert list(charts.themes(story).data[0].y) == column(story, "theme_history", "share", theme_id=0)
    economy, other = charts.topic_map(story).data
    assert (economy.name, economy.text) == ("Economy and power", ("trade", "apartheid"))
    assert "<" not in other.name


def test_numbered_periods_are_not_taken_for_column_numbers(tmp_path):
    periods = ["001", "002", "003", "005", "006", "007"]
    figure = charts.changes(story_model(tmp_path, periods, period="number"), since=6)
    assert "appeared in period 6" in figure.layout.annotations[0].text
    assert list(figure.layout.xaxis.tickvals) == periods


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda store: charts.share(store, 4), "no topic 4"),
        (lambda store: charts.groups(store, "3"), "no topic '3'"),
        (lambda store: charts.groups(store, 3, ["north", "west"]), "no group 'west'"),
        (lambda store: charts.words(store, 3, "carbn"), "Did you mean 'carbon'"),
        (lambda store: charts.timeline(store, group="North"), "Did you mean 'north'"),
        (lambda store: charts.local_topics(store, 13, "2003"), "not active in '2003'"),
        (lambda store: charts.changes(store, "soon"), "must name a year"),
    ],
)
def test_what_the_model_lacks_is_refused_by_name(story, call, message):
    with pytest.raises(UserError, match=message):
        call(story)
