"""The README's examples, the SQL in docs/tables.md and the exploration notebook, run as they are written."""

import dataclasses
import re
import shlex

import duckdb
import pytest

from sddm_spark.cli import main
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of
from sddm_spark.tables import SCHEMAS
from tests.commands import ROOT
from tests.notebooks import run_notebook


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def demo(spark, tmp_path_factory):
    """A folder in which `make demo` has run."""
    folder = tmp_path_factory.mktemp("manual")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main(shlex.split(re.search(r"/sddm (demo .*)", (ROOT / "Makefile").read_text())[1])) == 0
        yield folder


def test_the_readmes_commands_succeed(demo, capsys):
    assert (demo / "out/demo/report.html").stat().st_size < 10e6
    lines = "".join(blocks("README.md", "sh")).replace("\\\n", "").splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("sddm ")]
    assert len(commands) >= 5
    for command in commands:
        assert main(command) == 0, capsys.readouterr().err


def test_the_readmes_python_runs(demo, spark):
    (code,) = blocks("README.md", "python")
    names = {"spark": spark}
    exec(code.replace('"out/', f'"{demo}/out/'), names)
    assert names["model"].periods[-1] == "2020s"


def test_the_example_sql_finds_rows(demo):
    database = duckdb.connect()
    for name in SCHEMAS:
        database.execute(f"CREATE VIEW {name} AS FROM 'out/demo/model/{name}/*.parquet'")
    queries = blocks("docs/tables.md", "sql")
    assert queries
    assert all(database.execute(query).fetchall() for query in queries)


def test_the_exploration_notebook_tells_its_story(spark):
    notebook = run_notebook("explore", spark)
    topics = {topic.topic_id: topic for topic in notebook.shown[0]}
    assert topics[notebook.tribes].peak_period < "1900s"
    assert topics[notebook.terrorism].peak_period >= "1990s"
    assert sum(type(shown).__name__ == "Figure" for shown in notebook.shown) == 7


def test_every_setting_and_column_is_documented():
    settings, tables = ((ROOT / "docs" / page).read_text() for page in ("settings.md", "tables.md"))
    assert not [field.name for field in dataclasses.fields(Settings) if f"`{flag_of(field.name)}`" not in settings]
    assert not [column for schema in SCHEMAS.values() for column in schema.names if f"`{column}`" not in tables]


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert not [target for target in targets if not (page.parent / target).exists()]
