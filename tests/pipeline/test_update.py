import datetime

import pandas as pd
import pyarrow.compute as pc
import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.pipeline import partitions
from sddm_spark.store import writer
from tests import corpora
from tests.corpora import STORY, by_theme, contents, forward, read, table


def test_updates_give_the_tables_of_one_fit_and_a_repeat_changes_nothing(documents, whole, prefix, copy):
    model = copy(prefix).update(documents.filter(pc.field("year") == 2019))
    summary = model.update(documents).summary
    assert forward(model) == forward(whole)
    updated, topics = contents(model), by_theme(model)
    assert summary["periods"] == ["2020", "2021"]
    assert [topic["topic_id"] for topic in summary["new_topics"]] == [topics["epidemic"]["topic_id"]]
    assert [topic["topic_id"] for topic in summary["returning_topics"]] == [topics["music"]["topic_id"]]
    again = model.update(documents).summary
    assert again["periods"] == again["warnings"] == []
    assert again["new_events"] == summary["new_events"]  # with the same ids, in case the first were lost
    assert contents(model) == updated


def test_the_paper_preset_also_updates_to_the_tables_of_one_fit(documents, settings):
    whole = SDDM(**settings, preset="paper").fit(documents)
    assert forward(SDDM(**settings, preset="paper", until=2018).fit(documents).update(documents)) == forward(whole)


def test_a_learned_vocabulary_grows_and_new_groups_and_names_are_kept(documents):
    model = SDDM(**corpora.COLUMNS, until=2019).fit(documents)
    before, law = read(model, "vocabulary"), by_theme(model)["law"]["topic_id"]
    model.name_topic(law, "Courts")
    model.update(table(corpora.rows({2020: STORY[2020]}, ["north", "new"])))
    after = read(model, "vocabulary")
    assert after[: len(before)] == before
    assert {row["word"] for row in after[len(before) :]} == set(corpora.THEMES["epidemic"])
    assert by_theme(model)["epidemic"]["first_period"] == "2020"
    assert "new" in {row["group"] for row in read(model, "shares")}
    assert read(model, "names") == [{"topic_id": law, "name": "Courts"}]


def test_a_guide_given_later_adds_its_rare_word_and_is_measured_in_the_old_periods(tmp_path):
    rows = corpora.rows({2016: STORY[2016], 2017: STORY[2017]})
    rows[0] = (*rows[0][:3], rows[0][3] + " zebra")
    model = SDDM(**corpora.COLUMNS).fit(table(rows))
    before = contents(model, ["trajectories", "commits"])
    (guide := tmp_path / "guide.toml").write_text('Animals = ["cattle", "zebra"]\nNothing = ["quasar"]')
    summary = model.update(table(rows), guide=guide).summary
    assert (summary["periods"], summary["measured_periods"]) == ([], ["2016", "2017"])
    assert summary["unmatched_guides"] == ["Nothing"]
    assert "zebra" in {row["word"] for row in read(model, "vocabulary")}
    assert contents(model, before) == before


def test_late_and_corrected_documents_are_reported_and_a_replay_takes_them_in(settings, whole, copy):
    rows = [*corpora.rows(), ("late", "north", 2017, "judge court verdict jury")]
    rows[-2] = (*rows[-2][:3], "wheat harvest tractor barley")
    changed, model = table(rows), copy(whole)
    summary = model.update(changed).summary
    assert summary["changed_periods"] == ["2017", "2021"]
    assert "--from 2017" in summary["warnings"][0]
    with pytest.raises(UserError, match="2017 has 161 rows, and had 160"):
        model.update(changed, on_late="fail", recheck=0)
    with pytest.raises(UserError, match="would remove 2021"):
        model.update(changed.filter(pc.field("year") < 2021), from_period=2017)
    assert contents(model) == contents(whole)
    assert forward(model.update(changed, from_period=2017)) == forward(SDDM(**settings).fit(changed))


@pytest.mark.parametrize(
    ("feed", "message"),
    [
        (lambda rows: rows[:3], "2018 would have 3 rows, and has 120"),
        (lambda rows: [row for row in rows if row[1] == "north"], "2018 would have 60 rows"),
        (lambda rows: [(f"late-{n}", *row[1:]) for n, row in enumerate(rows + rows[:9])], "none of the documents"),
    ],
    ids=["a few rows", "one group", "more late rows than old ones"],
)
def test_a_replay_from_a_part_of_a_period_is_refused_unless_that_is_meant(feed, message, prefix, copy):
    model, rows = copy(prefix), feed(corpora.rows({2018: STORY[2018]}))
    with pytest.raises(UserError, match=f"{message}.*--discard-missing"):
        model.update(table(rows), from_period=2018)
    assert contents(model) == contents(prefix)
    model.update(table(rows), from_period=2018, discard_missing=True)
    assert read(model, "commits")[-1]["input_rows"] == len(rows)


def test_a_replay_that_weeds_out_a_few_documents_says_so(prefix, copy):
    summary = copy(prefix).update(table(corpora.rows({2018: STORY[2018]})[10:]), from_period=2018).summary
    assert "2018 would have 110 rows, and has 120" in summary["warnings"][0]


def test_an_empty_feed_adds_nothing_and_replays_nothing(documents, prefix, copy, tmp_path):
    files = {"header.csv": "id,region,year,text\n", "nothing.jsonl": "", "array.json": "[]"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    (tmp_path / "folder").mkdir()
    model = copy(prefix)
    for feed in (documents[:0], pd.DataFrame(), *(tmp_path / name for name in [*files, "folder"])):
        summary = model.update(feed).summary
        assert (summary["periods"], summary["warnings"]) == ([], ["The input has no rows."])
        with pytest.raises(UserError, match="would remove 2018"):
            model.update(feed, from_period=2018)
    assert contents(model) == contents(prefix)


def test_an_update_keeps_the_fits_changeable_settings_but_not_another_updates(settings, tmp_path):
    def feed(year, empty, **options):
        rows = corpora.rows({year: ["law", "music"]}, ["север"]) + [("none", "север", year, None)] * empty
        table(rows).to_pandas().to_csv(path := tmp_path / f"{year}.csv", index=False, **options)
        return path

    saved = {"sep": "^", "encoding": "cp1251"}
    method = SDDM(**settings, max_dropped=0.6, delimiter="^", encoding="cp1251", on_late="fail")
    model = method.fit(feed(2016, 40, **saved)).update(feed(2017, 40, **saved))
    model.update(feed(2018, 160), max_dropped=0.9)  # with commas, in UTF-8
    assert model.periods == ["2016", "2017", "2018"]
    assert {row["group"] for row in read(model, "shares")} == {"север"}
    with pytest.raises(UserError, match="cannot be used"):
        model.update(feed(2019, 160))
    with pytest.raises(UserError, match="differs from what was committed"):
        model.update(feed(2018, 0))


def test_a_period_that_has_not_ended_waits(prefix, copy):
    year = datetime.datetime.now(datetime.UTC).year + 1
    summary = copy(prefix).update(table(corpora.rows({year: ["law"]}))).summary
    assert (summary["periods"], summary["rows_left_for_later"]) == ([], 40)
    assert f"--until {year}" in summary["warnings"][0]


def test_a_conflicting_setting_is_refused_by_name(documents, prefix):
    with pytest.raises(UserError, match=r"granularity \(--granularity\) is 2"):
        prefix.update(documents, granularity=2)


@pytest.fixture
def second_commit_fails(monkeypatch):
    """Three periods to a commit, and the second one fails."""
    monkeypatch.setattr(partitions, "BATCH_PERIODS", 3)
    calls, checked = [], writer._checked

    def failing(*arguments):
        calls.append(1)
        if len(calls) == 2:
            raise OSError("the disk is full")
        return checked(*arguments)

    monkeypatch.setattr(writer, "_checked", failing)


def test_a_fit_that_failed_midway_is_finished_by_running_it_again(documents, tmp_path, request):
    method = SDDM(**corpora.COLUMNS)
    expected = contents(method.fit(documents))
    request.getfixturevalue("second_commit_fails")
    with pytest.raises(OSError, match="disk is full"):
        method.fit(documents, tmp_path)
    assert Model.load(tmp_path).periods == ["2016", "2017", "2018"]
    assert contents(method.fit(documents, tmp_path)) == expected


def test_a_failed_replay_leaves_the_old_model_whole(documents, whole, copy, second_commit_fails):
    model = copy(whole)
    with pytest.raises(OSError, match="disk is full"):
        model.update(documents.filter(~pc.starts_with(pc.field("id"), "law")), from_period=2016)
    assert contents(model) == contents(whole)
