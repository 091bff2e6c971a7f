"""The README's examples, the tutorial, the SQL in docs/tables.md and the exploration notebook, run as written."""

import dataclasses
import re
import shlex
from datetime import date
from pathlib import Path

import duckdb
import pytest

from sddm_spark import Model
from sddm_spark.cli import main
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of
from sddm_spark.tables import SCHEMAS
from tests.commands import ROOT
from tests.history import texts
from tests.notebooks import run_notebook


def blocks(page, language=r"\w+"):
    """Each block of code, as its language and its text."""
    return re.findall(rf"```({language})\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def run_commands(script, capsys):
    """What each of a script's `sddm` commands printed."""
    printed = []
    for line in script.replace("\\\n", "").splitlines():
        if line.startswith("sddm "):
            status, output = main(shlex.split(line, comments=True)[1:]), capsys.readouterr()
            assert status == 0, f"{line}\n{output.err}"
            printed.append(output.out)
    return printed


@pytest.fixture
def demo(demo_folder, monkeypatch):
    """The working folder, in which `make demo` has run."""
    monkeypatch.chdir(demo_folder)
    return demo_folder


@pytest.mark.platform
def test_the_readmes_commands_succeed(demo, capsys):
    assert (demo / "out/demo/report.html").stat().st_size < 10e6
    assert len(run_commands("".join(script for _, script in blocks("README.md", "sh")), capsys)) >= 5


@pytest.mark.platform
def test_the_readmes_python_runs(demo, request):
    code = "\n".join(code for _, code in blocks("README.md", "python"))
    names = {"spark": request.getfixturevalue("spark")} if re.search(r"\bspark\.", code) else {}
    exec(code.replace('"out/', f'"{demo}/out/'), names)
    assert names["model"].periods[-1] == "2020s"


def test_the_example_sql_finds_rows(demo):
    database = duckdb.connect()
    for table in (demo / "out/demo/model").iterdir():
        if table.name in SCHEMAS:
            database.execute(f"CREATE VIEW {table.name} AS FROM '{table}/*.parquet'")
    queries = [query for _, query in blocks("docs/tables.md", "sql")]
    assert queries
    assert not [query for query in queries if not database.execute(query).fetchall()]


@pytest.mark.platform
def test_the_tutorial_gives_the_answer_that_it_tells(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, []
    for language, code in blocks("docs/tutorial.md"):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            Path("guide.toml").write_text(code)
        else:
            printed += run_commands(code, capsys)
    _, _, topics, changes, _ = printed
    assert "Tariffs" in topics
    assert re.search(r"Tariffs +(fell|ended)", changes)
    history = names["model"].to_pandas("history")
    shares = history[history.topic_id == names["tariffs"]].set_index("period").share
    assert shares["1820s":"1920s"].mean() > 4 * shares["1960s":].mean()
    assert {"tariffs.html", "tariffs-by-party.html", "report.html"} <= {path.name for path in tmp_path.iterdir()}


def test_the_page_on_alerts_delivers_an_incident_once(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = texts.corpus({week: texts.STEADY | {"leak": 30 * (week == 13)} for week in range(1, 14)}).to_pandas()
    rows["date"] = [date.fromisocalendar(2024, week, 3) for week in rows.pop("year")]
    rows.assign(thread=rows.index // 2).drop(columns="group").to_parquet("tickets.parquet")
    (_, start), (_, weekly), (_, delivery) = blocks("docs/alerts.md")
    assert "--source-col" in run_commands(start, capsys)[0]
    delivered = []
    for _ in range(2):
        run_commands(weekly, capsys)
        exec(delivery, {})
        delivered.append(capsys.readouterr().out)
    assert re.match("“leak.* appeared in 2024-W13", delivered[0])
    assert delivered[1] == ""


@pytest.mark.platform
def test_the_exploration_notebook_tells_its_story():
    notebook = run_notebook("explore", None)
    peaks = notebook.topics.set_index("topic_id").peak_period
    assert peaks[notebook.tribes] < "1900s"
    assert peaks[notebook.health] >= "1960s"
    assert [bool(shown.data) for shown in notebook.shown if type(shown).__name__ == "Figure"] == [True] * 8
    assert all(len(shown) for shown in notebook.shown if type(shown).__name__ == "DataFrame")


def test_every_setting_and_column_is_documented():
    settings, tables = ((ROOT / "docs" / page).read_text() for page in ("settings.md", "tables.md"))
    assert not [field.name for field in dataclasses.fields(Settings) if f"`{flag_of(field.name)}`" not in settings]
    assert not [column for schema in SCHEMAS.values() for column in schema.names if f"`{column}`" not in tables]


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert not [target for target in targets if not (page.parent / target).exists()]


@pytest.mark.parametrize(("word", "wartime"), [("mexico", "1840s"), ("fighting", "1940s")])
def test_in_the_demo_each_war_is_a_topic_that_peaks_in_its_own_time(demo, word, wartime):
    model = Model.load("out/demo/model")
    topics = model.to_pandas("topics").query("confirmed")
    war = topics[[word in words[:5] for words in topics.top_words]].nlargest(1, "documents").topic_id.item()
    shares = model.to_pandas("history").query(f"topic_id == {war}").set_index("period").share
    assert (len(shares), shares.idxmax()) == (24, wartime)
    assert shares[wartime] > 3 * shares.drop(wartime).max()
