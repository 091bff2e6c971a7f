"""`sddm name` against llama.cpp's own server. The model is enough to test the wiring, but not to judge names."""

import json

import pytest

from sddm_spark import SDDM
from tests import corpora
from tests.commands import free_port, other_environment, run, started, wait_for

pytestmark = pytest.mark.platform
KEY = "a-key-for-this-test"


def test_a_real_server_names_what_is_new_and_asks_for_its_key(tmp_path):
    story = dict.fromkeys(range(2016, 2020), ("farming", "law")) | {2020: ("farming", "law", "epidemic")}
    model = SDDM(**corpora.COLUMNS).fit(corpora.table(corpora.rows(story)), tmp_path / "model")
    for theme in "farming", "law":  # which saves two slow replies
        model.name_topic(corpora.by_theme(model)[theme]["topic_id"], theme)
    programs, port, log = other_environment("llama"), free_port(), tmp_path / "server.log"
    server = programs / "llama-server", "--model", programs.parent / "model.gguf", "--host", "127.0.0.1", "--port", port
    command = "sddm", "name", model.location, "--endpoint", f"http://127.0.0.1:{port}/v1", "--llm", "smol"
    with started(*server, "--api-key", KEY, "--ctx-size", 2048, "--parallel", 1, "--threads", 1, log=log) as process:
        wait_for("model loaded", log, process)
        assert "SDDM_API_KEY" in run(*command, cwd=tmp_path, status=2, SDDM_API_KEY="").stderr
        asked = run(*command, "--dry-run", cwd=tmp_path).stdout.splitlines()
        done = run(*command, cwd=tmp_path, SDDM_API_KEY=KEY)
    rows = corpora.read(model, "descriptions")
    assert {row["subject"] for row in rows} == {"topic", "theme", "story"}
    assert all(row["name"] in done.stdout and row["sentence"] and row["llm"] == "smol" for row in rows)
    assert any(word in f"{row['name']} {row['sentence']}".lower() for row in rows for word in row["words"])
    assert "no JSON object" not in done.stderr  # the server kept the model to the schema
    left = run(*command, "--dry-run", cwd=tmp_path).stdout.splitlines()
    assert len(left) == len(asked) - len(rows) == done.stderr.count("No name for")
    assert KEY not in done.stdout + done.stderr + json.dumps(rows)
