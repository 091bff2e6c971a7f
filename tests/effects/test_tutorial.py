"""The tutorial as written, on speeches with a planted answer."""

import pandas as pd

from tests.effects import panel
from tests.test_manual import blocks, run_commands


def test_the_tutorial_ends_with_a_table_and_figures(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    speeches = panel.speeches()
    speeches.assign(group=speeches.home.map({"city": "Board", "rural": "Regional"})).to_parquet("speeches.parquet")
    names = {}
    for language, code in blocks("docs/effects-tutorial.md"):
        if language == "python":
            exec(code, names)
        else:
            run_commands(code, capsys)
    table = pd.read_csv("table.csv")
    assert table.estimate.iloc[0] < -panel.RURAL_FARMING / 2 < panel.RURAL_FARMING / 2 < table.estimate.iloc[-1]
    assert set(names["words"].side) == {"Board", "Regional"}
    assert {"effects.html", "over-time.html"} <= {path.name for path in tmp_path.iterdir()}
