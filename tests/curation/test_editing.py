from collections import Counter

import numpy as np
import pytest

from sddm_spark import SDDM, UserError
from sddm_spark.cli import main
from tests.curation.planted import COLUMNS, EARLY, LATE, STORY, block, contents, corpus, curve, rows, topic_of

READ = ("history", "group_history", "events", "themes")


def topic_row(model, topic_id):
    return next(row for row in rows(model, "topics") if row["topic_id"] == topic_id)


def appears(model, topic_id):
    return [name for name in READ if any(row["topic_id"] == topic_id for row in rows(model, name))]


def assert_themes_add_up(model):
    theme_of = {row["topic_id"]: row["theme_id"] for row in rows(model, "themes")} | {-1: -1}
    sums = Counter()
    for row in rows(model, "history"):
        sums[theme_of[row["topic_id"]], row["period"]] += row["share"]
    themes = rows(model, "theme_history")
    assert {(row["theme_id"], row["period"]): row["share"] for row in themes} == pytest.approx(dict(sums))
    assert all(row["low"] <= row["share"] <= row["high"] for row in themes)


def test_a_merge_adds_the_shares_and_works_the_events_out_again(model):
    early, late = topic_of(model, EARLY), topic_of(model, LATE)
    both = curve(model, early) + curve(model, late)
    assert {(row["topic_id"], row["kind"]) for row in rows(model, "events")} == {(early, "ended"), (late, "born")}
    assert len(rows(model, "lineage")) == 1

    model.merge_topics(late, early)
    assert curve(model, early) == pytest.approx(both)
    assert {row["kind"] for row in rows(model, "events")} <= {"reworded"}
    assert not rows(model, "lineage")
    assert not appears(model, late)
    assert (topic_row(model, late)["merged_into"], topic_row(model, late)["confirmed"]) == (early, False)
    assert topic_row(model, early)["last_period"] == "2009"
    assert model.search(block(1)[0])[0]["topic_id"] == early
    assert model.transform(corpus({2009: [(LATE, 1)]}))["leading_topic"].to_pylist() == [early]
    assert_themes_add_up(model)


def test_a_hidden_topic_counts_as_unexplained(model):
    topic = topic_of(model, block(2))
    both = curve(model, topic) + curve(model, -1)
    model.hide_topic(topic)
    assert curve(model, -1) == pytest.approx(both)
    assert not appears(model, topic)
    assert topic_row(model, topic)["hidden"]
    assert not model.search(block(2)[0])
    assert_themes_add_up(model)


def test_edits_are_undone_exactly_in_any_order(model):
    before = contents(model)
    first, second, third = (topic_of(model, words) for words in (LATE, block(2), block(3)))
    model.merge_topics(first, second)
    model.merge_topics(second, third)
    model.hide_topic(third)
    model.unmerge_topic(first)
    model.unhide_topic(third)
    model.unmerge_topic(second)
    assert contents(model) == before


def test_every_topic_can_be_hidden(model):
    for row in rows(model, "themes"):
        model.hide_topic(row["topic_id"])
    assert curve(model, -1) == pytest.approx(np.ones(10))
    assert rows(model, "themes") == model.suggest_merges() == model.search(block(2)[0]) == []


def test_edits_and_themes_survive_an_update_and_are_undone_after_it(model, original, tmp_path):
    merged, target, hidden = (topic_of(model, block(number)) for number in (2, 3, 4))
    unedited = original.save(tmp_path / "unedited").update(corpus(STORY))
    model.merge_topics(merged, target)
    model.hide_topic(hidden)
    model.update(corpus(STORY))
    assert appears(model, merged) == appears(model, hidden) == []
    assert curve(model, target) == pytest.approx(curve(unedited, target) + curve(unedited, merged))

    model.unmerge_topic(merged)
    model.unhide_topic(hidden)
    for name in (*READ, "topics", "theme_history", "lineage"):
        assert rows(model, name) == rows(unedited, name)
    before, after = ({(row["theme_id"], row["topic_id"]) for row in rows(each, "themes")} for each in (original, model))
    assert before < after


def test_a_replay_never_moves_an_edit_to_another_subject(model):
    old, late = topic_of(model, block(2)), topic_of(model, LATE)
    model.hide_topic(old)
    model.hide_topic(late)
    model.update(corpus(STORY), from_period=2004, until="2009")
    assert {row["topic_id"] for row in rows(model, "edits")} == {old, late}

    other = {year: [(block(30), 40), *subjects[1:]] for year, subjects in STORY.items()}
    model.update(corpus(other), from_period=2004, until="2009")
    (moved,) = {row["topic_id"] for row in rows(model, "edits")} - {old}
    assert any(f"{late} is now {moved}" in warning for warning in model.summary["warnings"])
    assert appears(model, topic_of(model, block(30)))


def test_an_edit_that_is_interrupted_changes_nothing(model, monkeypatch):
    before, topic = contents(model), topic_of(model, block(2))

    def interrupted(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("sddm_spark.store.journal.clear", interrupted)  # every table has by then been replaced
        with pytest.raises(KeyboardInterrupt):
            model.hide_topic(topic)
    assert contents(model) == before
    model.hide_topic(topic)
    assert not appears(model, topic)


@pytest.mark.parametrize("wrong", [999, -1, "2", None, True, 1.0])
def test_an_unknown_id_is_refused(original, wrong):
    with pytest.raises(UserError, match="has no topic"):
        original.merge_topics(0, wrong)


def test_a_cycle_is_refused_and_changes_nothing(model, capsys):
    first, second = (str(topic_of(model, block(number))) for number in (2, 3))
    assert main(["topics", model.location, "--topic", first, "--merge-into", second]) == 0
    before = contents(model)
    assert main(["topics", model.location, "--topic", second, "--merge-into", first]) == 2
    assert "cycle" in capsys.readouterr().err
    assert contents(model) == before


def test_topics_with_many_words_in_common_are_suggested():
    twins = block(0) + block(1)[:11], block(2) + block(1)[:11]
    subjects = [(twins[0], 60), (twins[1], 30), *((block(number), 30) for number in range(3, 9))]
    model = SDDM(**COLUMNS).fit(corpus(dict.fromkeys((2000, 2001, 2002), subjects)))
    [suggestion] = model.suggest_merges()
    assert [suggestion["into"], suggestion["topic_id"]] == [model.search(block(n)[0])[0]["topic_id"] for n in (0, 2)]
    assert set(suggestion["words"]) <= set(block(1))
