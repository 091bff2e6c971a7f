import dataclasses
import json
import os
import signal
import subprocess
import sys

import psutil
import pyarrow.parquet as pq
import pytest

from sddm_spark import Model
from sddm_spark.cli import main
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of
from tests import corpora
from tests.commands import ROOT, started, wait_for
from tests.inputs.helpers import saved
from tests.inputs.test_matrices import save_matrix

COLUMNS = ["--group-col", "region", "--time-col", "year"]
NO_JAVA = {"PATH": "", "PYTHONPATH": str(ROOT)}


@pytest.fixture
def documents(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pq.write_table(corpora.table(corpora.rows()), "documents.parquet")
    return "documents.parquet"


def test_fit_and_update_show_progress_and_leave_a_summary(documents, tmp_path, capsys):
    assert main(["fit", documents, "--output", "m", "--until", "2019", *COLUMNS]) == 0
    out, err = capsys.readouterr()
    assert "Fitted 2016 to 2019" in err
    assert all(part in out for part in ("560 used", "4: 2016 to 2019", "4 confirmed"))
    assert main(["update", "m", documents, "--summary", "run.json"]) == 0
    summary = json.loads((tmp_path / "run.json").read_text())
    assert (summary["status"], summary["periods"], len(summary["new_topics"])) == ("ok", ["2020", "2021"], 1)
    assert main(["update", "m", documents, "--stem", "--summary", "run.json"]) == 2
    assert "stem (--stem)" in json.loads((tmp_path / "run.json").read_text())["error"]
    assert main(["fit", documents, "--output", "m", *COLUMNS]) == 2
    assert "--overwrite" in capsys.readouterr().err


def test_the_early_journal_recipe_stems_and_merges_the_early_years(documents):
    rows = corpora.rows(dict.fromkeys((1700, 1850, 1900), corpora.STORY[2016]))
    pq.write_table(corpora.table([(*row[:3], f"{row[3]} " * 5) for row in rows]), documents)
    assert main(["fit", documents, "--output", "m", "--config", str(ROOT / "conf/ejc.toml"), *COLUMNS]) == 0
    model = Model.load("m")
    assert model.periods == ["1881", "1900"]
    assert "juri" in {row["word"] for row in corpora.read(model, "vocabulary")}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "absent.csv", "--output", "m"], "no file or folder absent.csv"),
        (["fit", "documents.parquet", "--output", "m", "--period", "fortnight"], "must be one of day"),
        (["fit", "documents.parquet", "--output", "m", "--vocabulary", "absent.txt"], "absent.txt"),
        (["fit", "documents.parquet", "--output", "m", "--engine", "spark"], "Java"),
        (["fit", "documents.parquet", "--output", "catalog:topics"], "Only Spark can reach a catalog"),
        (["fit", "catalog:a.b", "--output", "m", "--engine", "local"], "Leave out --engine local"),
        (["fit", "documents.parquet", "--output", "m", "--guide", "absent.toml"], "absent.toml"),
        (["update", "m", "documents.parquet"], "no model at"),
    ],
)
def test_a_users_fault_gets_one_line_without_java_and_writes_nothing(documents, tmp_path, arguments, message):
    command = [sys.executable, "-m", "sddm_spark", *arguments, "--quiet"]
    done = subprocess.run(command, env=NO_JAVA, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [documents]


def test_a_fit_needs_neither_java_nor_pyspark(documents):
    script = "import sys; sys.modules['pyspark'] = None; from sddm_spark.cli import command; command()"
    command = [sys.executable, "-c", script, "fit", documents, "--output", "m", *COLUMNS]
    done = subprocess.run(command, env=NO_JAVA, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "on the local engine" in done.stdout


def test_ctrl_c_leaves_no_process_or_scratch_file_and_the_fit_can_be_finished(documents, tmp_path):
    years = range(1800, 1900)
    pq.write_table(corpora.table(corpora.rows(dict.fromkeys(years, corpora.STORY[2016]))), documents)
    scratch, log = tmp_path / "scratch", tmp_path / "log"
    scratch.mkdir()
    arguments = ["fit", documents, "--output", "m", "--memory", "1", *COLUMNS]
    script = "import signal as s; s.signal(s.SIGINT, s.default_int_handler); import sddm_spark.__main__"
    with started(sys.executable, "-c", script, *arguments, log=log, TMPDIR=scratch, PYTHONPATH=ROOT) as process:
        wait_for("Fitted 1800", log, process)
        children = psutil.Process(process.pid).children(recursive=True)
        os.kill(process.pid, signal.SIGINT)
        assert process.wait(120) == 130
        assert not any(child.is_running() for child in children)
    assert "Traceback" not in log.read_text()
    assert not list(scratch.iterdir())
    assert 0 < len(Model.load("m").periods) < len(years)
    assert main(arguments) == 0
    assert {row["period"] for row in corpora.read(Model.load("m"), "history")} == set(map(str, years))


def test_the_help_has_every_setting(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    shown = capsys.readouterr().out
    assert all(flag_of(field.name) in shown for field in dataclasses.fields(Settings))


def test_the_authors_layout_is_fitted_with_its_own_word_list(documents, tmp_path):
    for year in (2016, 2017):
        rows = corpora.rows({year: corpora.STORY[year]}, ["g"], each=40)
        counts = [[text.split().count(word) for word in corpora.WORDS] for *_, text in rows]
        save_matrix(tmp_path / f"data/ejc_time_group/{year}/ejc_0.npz", counts)
    saved(tmp_path / "data/ejc_time_group_meta_data/vocabulary", "\n".join(corpora.WORDS))
    assert main(["fit", "data", "--output", "m"]) == 0
    assert set(corpora.by_theme(Model.load("m"))) == set(corpora.STORY[2016])
