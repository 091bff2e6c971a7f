"""Cleaning as a fit and an update use it."""

import json

import pytest

from sddm_spark import SDDM
from tests import corpora

FOOTER, LATER_FOOTER = "Delete this message unless you are the addressee.", "Subscribe to our weekly newsletter."
TEMPLATE = "I scored {} on the jigsaw quiz and unlocked a badge. Download the app and beat my streak"


def fitted(rows, **settings):
    return SDDM(**corpora.COLUMNS, **settings).fit(corpora.table(rows))


def cluttered():
    return [
        (*row[:3], f"<p>{row[3]}</p> @newsdesk\n{FOOTER if row[2] < 2020 else LATER_FOOTER}")
        if number % 3 == 0
        else row
        for number, row in enumerate(corpora.rows())
    ]


def vocabulary(model):
    return {row["word"] for row in corpora.read(model, "vocabulary")}


def copies(model):
    return sum(dict(commit["dropped"]).get("copy", 0) for commit in corpora.read(model, "commits"))


def mean_width(model):
    history = corpora.read(model, "history")
    return sum(row["high"] - row["low"] for row in history) / len(history)


def test_clutter_gives_no_word_and_an_update_learns_its_own():
    model = fitted(cluttered(), until=2019)
    model.update(corpora.table(cluttered()))
    assert vocabulary(model) <= set(corpora.WORDS)
    assert set(corpora.by_theme(model)) == set(corpora.THEMES)
    rules = {row["name"]: json.loads(row["rule"]) for row in corpora.read(model, "text_rules")}
    assert rules["cleaning"]["sentences"] == [FOOTER.lower()[:-1], LATER_FOOTER.lower()[:-1]]


def test_with_a_supplied_vocabulary_an_update_equals_one_fit(tmp_path):
    (words := tmp_path / "words.txt").write_text("\n".join([*corpora.WORDS, "message", "newsletter"]))
    rows = cluttered() + [(f"copy{n}", *row[1:]) for n, row in enumerate(cluttered()[::7])]
    whole, updated = fitted(rows, vocabulary=str(words)), fitted(rows, vocabulary=str(words), until=2018)
    updated.update(corpora.table(rows))
    assert copies(whole) == len(cluttered()[::7])
    for table in "trajectories", "shares", "matches", "examples":
        assert corpora.contents(updated)[table] == corpora.contents(whole)[table]


def test_a_bots_notices_are_counted_and_make_no_topic():
    notices = [(f"bot{year}{n}", "north", year, TEMPLATE.format(n)) for year in corpora.STORY for n in range(60)]
    model = fitted(corpora.rows() + notices)
    assert (copies(model), set(corpora.by_theme(model))) == (6 * 59, set(corpora.THEMES))


@pytest.mark.parametrize("keep_copies", [False, True])
def test_copies_do_not_narrow_an_interval(keep_copies):
    repeated = [(f"{row[0]}-{n}", *row[1:]) for row in corpora.rows() for n in range(4)]
    model = fitted(repeated, keep_copies=keep_copies)
    assert copies(model) == (0 if keep_copies else 3 * len(corpora.rows()))
    assert mean_width(model) == pytest.approx(mean_width(fitted(corpora.rows())), rel=0.15)
