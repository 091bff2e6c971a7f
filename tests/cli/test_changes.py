import csv
import json

import pytest

from sddm_spark.cli import main
from tests.report.models import ESCAPES, EVENTS, MARKUP, annotate, format_1_model, story_model


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    return story_model(tmp_path_factory.mktemp("changes"))


@pytest.fixture
def changes(story, capsys):
    def run(*arguments, store=story, status=0):
        assert main(["changes", store.location, *arguments]) == status
        return capsys.readouterr()

    return run


def rows(output):
    return json.loads(output.out)


def test_every_event_is_a_row_as_stored_the_most_important_first(changes, story):
    events = story.read("events").sort_by([("importance", "descending")]).to_pylist()
    assert [{name: row[name] for name in events[0]} for row in rows(changes("--format", "json"))] == events


def test_the_table_says_when_how_sure_and_how_large(changes):
    heading, _, _, climate, *_ = changes().out.splitlines()
    assert " ".join(heading.split()) == "id topic change when before after words groups"
    assert " ".join(climate.split()) == "3 climate, carbon rose 2002–2006 3.0% (2001) 21.0% (2006–2007) carbon north"


def test_a_rise_leads_to_documents_after_it_and_a_fall_to_those_before(changes):
    born, ended, *_, rose, _ = rows(changes("--format", "json"))
    assert born["evidence"] == ["a-13-2006", "b-13-2006"]
    assert ended["evidence"] == ["a-5-2003", "b-5-2003"]
    assert rose["evidence"] == ["a-8-2002", "merged-2002", "b-8-2002"]


@pytest.mark.parametrize(("since", "topics"), [("2005", [13, 5, 2]), ("2004", [13, 5, 2]), ("2006-07-01", [13])])
def test_since_keeps_the_changes_from_that_period_on(changes, since, topics):
    assert [row["topic_id"] for row in rows(changes("--since", since, "--format", "json"))] == topics


def test_until_keeps_the_changes_up_to_that_period(changes):
    found = rows(changes("--since", "2003", "--until", "2004", "--format", "json"))
    assert [(row["topic_id"], row["period"]) for row in found] == [(3, "2003"), (8, "2003")]
    assert "earlier period first" in changes("--since", "2005", "--until", "2003", status=2).err


def test_style_is_listed_only_if_asked_for_and_written_text_has_columns_of_its_own(changes, tmp_path):
    store = story_model(tmp_path, amend=annotate)
    usual = changes(store=store)
    assert ("apartheid" in usual.out, "1 change in topics of style. Add --style" in usual.err) == (False, True)
    assert "apartheid, sanctions (style)" in changes("--style", store=store).out
    born, rose, *_ = rows(changes("--format", "json", store=store))
    assert (born["name"], born["written_name"]) == (None, "=The <b>pandemic</b> 疫")
    assert born["sentence"].endswith("A language model wrote the name.")
    assert born["written_story_name"] == rose["written_story_name"] == "Hard years"
    (theme,) = rows(changes("--themes", "--format", "json", store=store))
    assert theme["sentence"].startswith("The theme “Nature” rose in 2006, from an average of 12.8% of the text")


def test_a_group_has_the_changes_that_it_drove_or_shares_with_its_own_shares(changes):
    north = {(row["topic_id"], row["kind"]): row for row in rows(changes("--group", "north", "--format", "json"))}
    assert list(north) == [(13, "born"), (5, "ended"), (3, "rose"), (8, "fell"), (8, "rose")]
    figures = [north[3, "rose"][name] for name in ("before", "after", "overall_before", "overall_after")]
    assert figures == pytest.approx([0.04, 0.28, 0.03, 0.21])
    assert north[3, "rose"]["sentence"].startswith(
        "In north, “climate, carbon” rose from 4.0% of the text in 2001 to an average of 28.0%"
    )
    assert 3 not in [row["topic_id"] for row in rows(changes("--group", MARKUP, "--format", "json"))]


def test_the_only_group_has_every_change(changes, tmp_path):
    store = story_model(tmp_path, groups={"north": 1})
    assert len(rows(changes("--group", "north", "--format", "json", store=store))) == len(EVENTS)


def test_no_change_is_a_sentence_or_no_rows(changes):
    assert changes("--since", "2007").out.startswith("Nothing changed since 2007")
    assert rows(changes("--since", "2007", "--format", "json")) == []
    assert changes("--since", "2007", "--format", "csv").out.startswith("topic_id,kind,period,")


def test_a_model_of_format_1_has_no_invented_changes_and_is_told_the_cure(changes, tmp_path):
    store = format_1_model(tmp_path / "old")
    assert rows(changes("--group", "north", "--format", "json", store=store)) == []
    output = changes(store=store)
    assert "No change has been tested" in output.out
    assert "sddm update MODEL OLD_INPUT" in output.err


@pytest.mark.parametrize("format", ["table", "json", "csv"])
def test_groups_and_words_stay_text(changes, tmp_path, format):
    event = (2, "rose", 1, 1, 1, 1, 0.1, 0.2, 1, [ESCAPES], [ESCAPES, "north"])
    store = story_model(tmp_path, groups={ESCAPES: 0.5, "north": 0.5}, events=[event])
    shown = changes("--group", ESCAPES, "--format", format, store=store).out
    assert "=cmd" in shown
    assert not set(shown) & set("\x1b\x9b\r\u202e")
    if format == "csv":
        (row,) = csv.DictReader(shown.splitlines())
        assert [row[name][:2] for name in ("words", "groups", "group")] == ["'="] * 3
        assert row["groups"].endswith("; north")


@pytest.mark.parametrize(
    ("arguments", "message"), [(["--since", "May"], "--since must name a year"), (["--group", "nort"], "'north'?")]
)
def test_a_mistake_gets_its_cure(changes, arguments, message):
    assert message in changes(*arguments, status=2).err
