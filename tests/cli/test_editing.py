"""Merging and hiding from the command line, and that all that is shown follows, on a fitted model."""

import json
import shutil

import pytest

from sddm_spark import SDDM, Model
from sddm_spark.cli import main
from tests import corpora


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return SDDM(**corpora.COLUMNS).fit(corpora.table(corpora.rows()), tmp_path_factory.mktemp("editing") / "model")


@pytest.fixture
def model(fitted, tmp_path):
    return Model.load(shutil.copytree(fitted.location, tmp_path / "model"))


@pytest.fixture
def sddm(model, capsys):
    def run(command, *arguments, status=0):
        assert main([command, model.location, *map(str, arguments), "--format", "json"]) == status
        output = capsys.readouterr()
        return json.loads(output.out) if output.out else output.err

    return run


def ids(rows):
    return {row["topic_id"] for row in rows}


def test_a_merge_shows_at_once_and_is_undone(model, sddm):
    music, law = (corpora.by_theme(model)[theme]["topic_id"] for theme in ("music", "law"))
    before = sddm("topics"), sddm("changes")
    apart = [[row["share"] for row in sddm("topics", "--topic", topic)] for topic in (music, law)]
    assert f"now part of topic {law}" in sddm("topics", "--topic", music, "--merge-into", law)
    assert ids(sddm("topics", "--edited")) == ids(before[0]) - ids(sddm("topics")) == {music}
    assert music not in ids(sddm("changes"))
    assert model.plot_share(law).data[0].y == pytest.approx(tuple(map(sum, zip(*apart, strict=True))))
    assert ids(sddm("topics", "--search", "violin")) == {law}
    sddm("topics", "--topic", music, "--unmerge")
    assert (sddm("topics"), sddm("changes")) == before


def test_a_hidden_topic_and_its_changes_go_until_it_is_shown_again(model, sddm):
    epidemic = corpora.by_theme(model)["epidemic"]["topic_id"]
    before = sddm("changes")
    (birth,) = (row for row in before if row["topic_id"] == epidemic)
    assert (birth["kind"], birth["period"], birth["evidence"][0][:13]) == ("born", "2020", "epidemic-2020")
    assert "--unhide" in sddm("topics", "--topic", epidemic, "--hide")
    assert epidemic not in ids(sddm("topics")) | ids(sddm("changes"))
    sddm("topics", "--topic", epidemic, "--unhide")
    assert sddm("changes") == before


def test_an_unknown_id_or_a_cycle_changes_nothing(model, sddm):
    music, law = (corpora.by_theme(model)[theme]["topic_id"] for theme in ("music", "law"))
    sddm("topics", "--topic", music, "--merge-into", law)
    before = corpora.contents(model)
    assert "no topic 999" in sddm("topics", "--topic", law, "--merge-into", 999, status=2)
    assert str(music) in sddm("topics", "--topic", law, "--merge-into", music, status=2)
    assert corpora.contents(model) == before
