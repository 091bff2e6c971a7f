import io
import logging
import re
import sys

import pytest

from sddm_spark import progress


@pytest.fixture(autouse=True)
def _without_waits(monkeypatch, caplog):
    for style in "_IN_A_LOG", "_ON_A_TERMINAL":
        monkeypatch.setattr(progress, style, {"mininterval": 0})
    caplog.set_level(logging.INFO, "sddm_spark")


def test_a_log_gets_lines_with_the_part_done_which_never_passes_the_whole(caplog):
    with progress.progress_bar("Encoding", 200) as advance:
        advance(50)
        advance(500)
    assert [re.match(r"Encoding|\d+%", line)[0] for line in caplog.messages] == ["Encoding", "0%", "25%", "100%"]


def test_without_a_total_a_terminal_gets_a_count(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    with progress.progress_bar("Scoring", None, "documents") as advance:
        advance(1500)
    assert "\r1,500 documents in " in terminal.getvalue()


def test_an_estimate_is_told_and_its_bar_ends_with_the_block(caplog):
    with progress.estimated_bar("Encoding", 7200):
        pass
    assert caplog.messages[0] == "Encoding: about 2:00:00, by estimate"


def test_a_quiet_run_shows_nothing(caplog, capsys):
    caplog.set_level(logging.WARNING, "sddm_spark")
    with progress.progress_bar("Encoding", 2) as advance:
        advance(1)
    assert (caplog.text, capsys.readouterr().err) == ("", "")
