import csv
import json
import os
import subprocess
import sys

import pytest

from sddm_spark.cli import main
from tests.report.models import MARKUP, story_model


@pytest.fixture
def model(tmp_path):
    return story_model(tmp_path / "model").location


@pytest.fixture
def topics(model, capsys):
    def run(*arguments, status=0):
        assert main(["topics", model, *arguments]) == status
        return capsys.readouterr()

    return run


def column(output, name):
    return [row[name] for row in json.loads(output.out)]


def test_the_table_has_the_confirmed_topics_largest_first_and_counts_the_rest(topics):
    output = topics()
    assert [line.split()[0] for line in output.out.splitlines()] == ["id", "2", "5", "3", "13", "8"]
    assert "▆█▅▃·" in output.out
    assert "1 unconfirmed topic" in output.err


@pytest.mark.parametrize(
    ("search", "found"), [("WARM", [3]), ("energie, climate", [3]), ("13", [13]), ("trade famine", []), ("noise", [])]
)
def test_a_search_needs_every_word_from_any_period_whatever_its_case_or_accents(topics, search, found):
    assert column(topics("--search", search, "--format", "json"), "topic_id") == found


def test_a_group_has_its_own_topics_and_sizes(topics):
    output = topics("--group", MARKUP, "--format", "json")
    assert column(output, "topic_id") == [2, 5, 13, 8]
    assert column(output, "documents") == pytest.approx([50, 25, 5, 3.75])


def test_a_trajectory_has_a_row_for_each_active_period(topics):
    rows = list(csv.DictReader(topics("--topic", "8", "--format", "csv").out.splitlines()))
    assert [(row["period"], row["status"], row["share"], row["drift"]) for row in rows] == [
        ("2002", "born", "0.1", ""),
        ("2006", "returned", "0.05", "0.25"),
    ]
    assert column(topics("--topic", "3", "--group", "north", "--format", "json"), "share")[-1] == pytest.approx(0.4)


@pytest.mark.parametrize("format", ["table", "json", "csv"])
@pytest.mark.parametrize("view", [["--all"], ["--topic", "21"]])
def test_control_characters_never_reach_the_terminal(topics, view, format):
    shown = topics(*view, "--format", format).out
    assert "=cmd" in shown
    assert not set(shown) & set("\x1b\x9b\r\u202e")


def test_a_name_shows_and_is_found_until_it_is_taken_away(topics):
    topics("--topic", "5", "--name", "South\nAfrica")
    topics("--topic", "2", "--name", "Commerce")
    assert "South Africa" in topics("--search", "africa").out
    topics("--topic", "5", "--unname")
    assert column(topics("--format", "json"), "name") == ["Commerce", None, None, None, None]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--topic", "4"], "no topic 4"),
        (["--topic", "4", "--name", "x"], "no topic 4"),
        (["--name", "x"], "--topic 3"),
        (["--topic", "2", "--name", " "], "--unname"),
        (["--topic", "2", "--name", "x" * 201], "200 characters"),
        (["--group", "nort"], "Did you mean 'north'"),
    ],
)
def test_a_mistake_gets_its_cure(topics, arguments, message):
    assert message in topics(*arguments, status=2).err


def test_neither_topics_nor_report_loads_pandas_or_spark_and_pipes_get_utf8(model, tmp_path):
    script = """
import sys
from sddm_spark.cli import main
for more in [], ["--search", "pan", "--group", "north"], ["--topic", "3", "--group", "north"]:
    assert main(["topics", sys.argv[1], *more]) == 0
assert "plotly" not in sys.modules
assert main(["report", sys.argv[1], "--output", sys.argv[2]]) == 0
assert not {"pandas", "pyspark"} & set(sys.modules)
"""
    command = [sys.executable, "-c", script, model, str(tmp_path / "report.html")]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0, done.stderr
    assert "疫苗" in done.stdout.decode()
