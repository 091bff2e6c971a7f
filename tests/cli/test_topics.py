import csv
import json
import os
import re
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

from sddm_spark.cli import main
from tests.report.models import FLOODS, HIDDEN, MARKUP, MERGED, STORY, UNCONFIRMED, format_1_model, story_model

RELEASED = "topic_id,name,label,confirmed,first_period,last_period,peak_period,active_periods,documents,top_words"
RELEASED_BY_PERIOD = "topic_id,period,status,share,documents,drift,top_words"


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


def test_the_table_has_the_confirmed_topics_largest_first_and_tells_of_the_rest(topics):
    output = topics()
    assert [line.split()[0] for line in output.out.splitlines()] == ["id", "2", "5", "3", "13", "8", str(FLOODS)]
    assert "▂▂▄▆██" in output.out
    assert "1 unconfirmed topic, 1 merged topic and 1 hidden topic" in output.err
    assert "matches nothing" in output.err


def test_the_released_fields_come_first(topics):
    assert topics("--format", "csv").out.startswith(RELEASED)
    assert topics("--topic", "2", "--format", "csv").out.startswith(RELEASED_BY_PERIOD)


@pytest.mark.parametrize(
    ("search", "found"),
    [
        ("WARM", [3]),
        ("energie, climate", [3]),
        ("13", [13]),
        ("noise", []),
        ("Why is the glacier melting so fast?", [3]),
    ],
)
def test_a_search_takes_an_id_the_start_of_a_word_or_a_sentence(topics, search, found):
    assert column(topics("--search", search, "--format", "json"), "topic_id") == found


def test_all_adds_the_topics_that_are_not_shown(topics):
    assert column(topics("--all", "--format", "json"), "topic_id")[-3:] == [UNCONFIRMED, MERGED, HIDDEN]
    assert column(topics("--all", "--search", "noise", "--format", "json"), "topic_id") == [UNCONFIRMED]


def test_topics_are_listed_by_theme(topics):
    assert "Theme 0: Economy and power (37.9% of the text)\n     2  trade, tariff" in topics("--themes").out
    assert column(topics("--themes", "--format", "json"), "theme_id") == [0, 0, 4, 4, 4, 4]


def test_edited_topics_and_likely_merges_are_listed(topics):
    assert re.findall(r"\((.*)\)", topics("--edited").out) == ["merged into 8", "hidden"]
    assert re.search(rf"8  famine, drought +{FLOODS}  flood, river .* drought", topics("--suggest-merges").out)
    assert column(topics("--suggest-merges", "--format", "json"), "into") == [FLOODS]


def test_a_group_has_its_own_topics_and_sizes(topics):
    output = topics("--group", MARKUP, "--format", "json")
    assert column(output, "topic_id") == [2, 5, 13, 8, FLOODS]
    assert column(output, "documents") == pytest.approx([252, 225, 52, 35.1, 25.2])


@pytest.mark.parametrize(("table", "more"), [("history", []), ("group_history", ["--group", "north"])])
@pytest.mark.parametrize("topic", [3, FLOODS])
def test_one_topic_is_its_rows_of_the_history(topics, model, topic, table, more):
    output = topics("--topic", str(topic), *more, "--format", "json")
    stored = pq.read_table(f"{model}/{table}").to_pylist()
    rows = [row for row in stored if row["topic_id"] == topic and row.get("group") in (None, "north")]
    for name in "period", "share", "low", "high", "documents":
        assert column(output, name) == [row[name] for row in rows]


def test_a_status_comes_from_the_events_alone(topics):
    born, ended, burst = (topics("--topic", topic, "--format", "csv").out.splitlines() for topic in ("13", "5", "8"))
    assert [row["status"] for row in csv.DictReader(born)] == ["dormant"] * 4 + ["born", "active"]
    assert [row["status"] for row in csv.DictReader(ended)] == ["active"] * 3 + ["dormant"] * 3
    assert [row["events"] for row in csv.DictReader(burst)] == ["", "rose", "fell", "", "", ""]


def test_a_merged_topic_is_shown_as_its_target_with_its_lineage(topics):
    output = topics("--topic", str(MERGED))
    assert "merged into topic 8" in output.err
    assert "#13 pandemic, vaccine split from #8 famine, drought in 2007" in output.out
    assert column(topics("--topic", str(MERGED), "--format", "json"), "share") == STORY[8][1]


def test_a_model_of_format_1_is_listed_from_its_trajectories_and_told_the_cure(tmp_path, capsys):
    store = format_1_model(tmp_path / "old")
    assert main(["topics", store.location, "--search", "jury"]) == 0
    assert "Courts" in capsys.readouterr().out
    assert main(["topics", store.location, "--topic", "1", "--format", "json"]) == 0
    output, rows = capsys.readouterr(), store.read("trajectories", topic_ids=[1]).to_pydict()
    assert all(column(output, name) == rows[name] for name in RELEASED_BY_PERIOD.split(","))
    assert column(output, "low") == [None, None]
    assert "`sddm update MODEL OLD_INPUT` measures them" in output.err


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
    assert column(topics("--format", "json"), "name") == ["Commerce", *[None] * 5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--topic", "4"], "no topic 4"),
        (["--topic", "4", "--name", "x"], "no topic 4"),
        (["--name", "x"], "--topic 3"),
        (["--merge-into", "0"], "--topic 3 --merge-into"),
        (["--hide"], "--topic 3 --hide"),
        (["--topic", "2", "--name", " "], "--unname"),
        (["--topic", "2", "--name", "x" * 201], "200 characters"),
        (["--group", "nort"], "Did you mean 'north'"),
    ],
)
def test_a_mistake_gets_its_cure(topics, arguments, message):
    assert message in topics(*arguments, status=2).err


def test_showing_a_model_loads_neither_pandas_nor_spark_and_pipes_get_utf8(model):
    script = """
import sys
from sddm_spark.cli import main
for command, *more in ["topics"], ["topics", "--topic", "3", "--group", "north"], ["changes", "--group", "north"]:
    assert main([command, sys.argv[1], *more]) == 0
assert not {"plotly", "pandas", "pyspark", "numba"} & set(sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", script, model], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0, done.stderr
    assert "疫苗" in done.stdout.decode()
