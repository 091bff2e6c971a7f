import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark.cli import main

NEWS = """Cuttings
Date;Section;Body
05/01/2017;Sport;The striker scored a late goal
25/01/2017;sport;The keeper saved a late penalty \x1b[2J
25/04/2017;World;Leaders signed the climate treaty
26/04/2017;World;It is so
27/05/2017;World;Leaders left the climate summit
someday;World;Leaders met again
"""


def test_check_shows_what_was_understood_and_writes_nothing(tmp_path, capsys):
    (tmp_path / "news.csv").write_text(NEWS)
    flags = ["--output", str(tmp_path / "model"), "--overwrite", "--method", "sdm", "--until", "2017-04-30"]
    assert main(["check", str(tmp_path / "news.csv"), *flags, "--max-dropped", "0.5"]) == 0
    shown, warned = capsys.readouterr()
    expected = [
        *("csv, 1 file", "text = Body, group = Section, time = Date, id = none", "read as dmy"),
        *("6 read; 4 documents kept, 1 dropped", "1 bad_time", "'someday'", "3 by month, 2017-01 to 2017-05"),
        *("Gaps: 2017-02 to 2017-03", "left out by --until: 1", "World (3)", "05/01/2017 -> 2017-01 | Sport"),
        *(
            "too fine",
            "commonest first: late",
            "3 of 4 documents",
            "1 no_known_words",
            "nothing to remove",
            "English (en)",
            "--embedder",
        ),
    ]
    assert [part for part in expected if part not in shown] == []
    assert "'Sport' and 'sport' are different groups" in warned
    assert "\x1b" not in shown
    assert not (tmp_path / "model").exists()


def test_check_ends_with_the_refusal_that_a_fit_would_give(tmp_path, capsys):
    pq.write_table(pa.table({"year": [2017, 2018], "text": ["some words", None]}), tmp_path / "a.parquet")
    assert main(["check", str(tmp_path / "a.parquet")]) == 2
    shown = capsys.readouterr()
    assert "1 null_text" in shown.out
    assert "--max-dropped 0.5" in shown.err


def test_a_missing_input_is_a_short_message(capsys):
    assert main(["check", "absent/news.csv"]) == 2
    assert capsys.readouterr().err.startswith("sddm: There is no file or folder absent/news.csv.")


def test_check_shows_clutter_and_copies_and_fetches_no_embedder(tmp_path, capsys):
    texts = [f"<p>Leaders signed the {word} treaty</p>" for word in ("climate", "fishing", "border")]
    texts += ["Claim your voucher today in the mattress clearance sale"] * 4
    pq.write_table(pa.table({"wave": [1, 2, 10, 10, 10, 10, 10], "text": texts}), tmp_path / "a.parquet")
    assert main(["check", str(tmp_path / "a.parquet"), "--embedder", str(tmp_path / "absent"), "--until", "10"]) == 0
    shown = capsys.readouterr().out
    assert [
        part for part in ("3 by number, 001 to 010", "markup: HTML", "3 of those are copies") if part not in shown
    ] == []
    assert "Advice" not in shown


@pytest.mark.platform
def test_check_reads_only_the_live_rows_of_a_delta_table_through_spark(tmp_path, java):
    from deltalake import write_deltalake

    for years in ([1990], [2017, 2018]):
        table = pa.table({"year": years, "text": ["leaders signed the climate treaty"] * len(years)})
        write_deltalake(tmp_path / "news", table, mode="overwrite", partition_by="year")
    command = [
        sys.executable,
        "-m",
        "sddm_spark",
        "check",
        str(tmp_path / "news"),
        "--until",
        "2017",
        "--engine",
        "spark",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "2 read; 1 documents kept" in done.stdout
    assert "2 by year, 2017 to 2018" in done.stdout
