import io
import json

import pandas as pd
import pytest

from sddm_spark.cli import main
from tests.effects import panel


@pytest.fixture
def sddm(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    panel.speeches().replace({"rural": "=rural"}).to_parquet("in.parquet")

    def run(command, *arguments, status=0):
        assert main([command, panel.model().location, *arguments]) == status
        return capsys.readouterr()[status > 0]

    return run


def test_effects_in_each_format(sddm, tmp_path):
    arguments = "effects", "in.parquet", "--formula=home", "--source-col=speaker"
    rows = json.loads(sddm(*arguments, "--format=json"))
    assert {"topic_id", "label", "term", "estimate", "low", "high", "q_value"} <= rows[0].keys()
    table = pd.read_csv(io.StringIO(sddm(*arguments, "--format=csv")))
    assert table.estimate.tolist() == pytest.approx([row["estimate"] for row in rows])
    printed = sddm(*arguments, "--plot=effects.html")
    assert f"{rows[1]['estimate']:.2f}" in printed
    assert "by speaker (40 clusters)" in printed
    assert "Effect of home[city]" in (tmp_path / "effects.html").read_text()


def test_predictions_keep_values_as_text(sddm):
    printed = sddm("effects", "in.parquet", "--formula=home+date", "--at=home", "--at=date=2018-07-02", "--format=csv")
    table = pd.read_csv(io.StringIO(printed))
    assert set(table.at_home) == {"'=rural", "city"}
    assert table.at_date[0] == pytest.approx(2018.5, abs=0.01)


def test_a_fault_has_status_2(sddm):
    assert "no column 'nope'" in sddm("effects", "in.parquet", "--formula=nope", status=2)


def test_contrast_prints_the_topics_that_differ(sddm):
    printed = sddm("contrast", "in.parquet", "--by=home", "--source-col=speaker")
    assert printed.startswith(f"#{panel.topic_id('farming')} ")
    assert "differs in 1 of 4 topics" in printed


def test_quality_methods_and_a_sheet_that_comes_back(sddm, tmp_path):
    assert len(sddm("quality", "in.parquet").splitlines()) == 5
    assert sddm("methods").strip() == panel.model().methods()
    (tmp_path / "sheet.csv").write_text(sddm("intrusion").replace('""', "1"))
    expected = panel.model().score_intrusion("sheet.csv").precision.mean()
    assert f"mean precision is {expected:.2f}" in sddm("intrusion", "--score=sheet.csv")
