import json
import shutil
from pathlib import Path

import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.cli import main
from sddm_spark.naming import prompts, run
from sddm_spark.naming.chat import KEY, TRIES
from tests import corpora
from tests.naming.conftest import reply
from tests.scoring.models import rewrite, topic_ids, with_style


def written(model, subject):
    return [row for row in corpora.read(model, "descriptions") if row["subject"] == subject]


def facts(body):
    return json.loads(body["messages"][1]["content"])


def test_a_dry_run_prints_just_what_is_then_sent_and_a_later_run_sends_nothing(model, endpoint, capsys, monkeypatch):
    monkeypatch.setenv(KEY, "sk-0123456789")
    command = ["name", model.location, "--endpoint", endpoint.url, "--llm", "tiny", "--about", "village {news}"]
    before = corpora.contents(model)
    assert main([*command, "--dry-run"]) == 0
    planned = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert (endpoint.bodies, corpora.contents(model)) == ([], before)
    assert "village {news}" in planned[0]["messages"][0]["content"]

    endpoint.script = [reply("Echo sk-0123456789")]
    assert main(command) == 0
    assert "Echo [key]" in capsys.readouterr().out
    assert endpoint.bodies == planned
    assert not any(b"sk-0123" in path.read_bytes() for path in Path(model.location).rglob("*") if path.is_file())
    assert {row["topic_id"] for row in written(model, "topic")} == set(topic_ids(model).values())
    assert len(written(model, "theme")) == len({row["theme_id"] for row in corpora.read(model, "themes")})
    assert len(written(model, "story")) == len({row["story"] for row in corpora.read(model, "events")}) > 0
    assert {**corpora.contents(model), "descriptions": []} == before

    assert main(command) == 0
    assert "Nothing is new" in capsys.readouterr().out
    assert endpoint.bodies == planned
    assert main(["name", model.location, "--forget"]) == 0
    assert corpora.contents(model) == before


def test_a_topic_is_told_by_its_own_words_and_excerpts_beside_its_neighbours(model, endpoint):
    first = facts(model.name(endpoint.url, "tiny", dry_run=True)[0])
    own = corpora.THEMES[corpora.theme_of(first["words"])]
    assert len(first["excerpts"]) > 1
    assert all(excerpt.split()[0] in own for excerpt in first["excerpts"])
    assert len(set(first["neighbours"]) - {first["key_terms"]}) == 3


def test_users_names_and_topics_of_style_are_left_alone_and_no_name_is_given_twice(model, endpoint):
    ids = topic_ids(model)
    model.name_topic(ids["law"], "Courts")
    with_style(model, ids["music"])
    endpoint.script = [reply("courts!"), reply("Work"), reply("WORK"), reply("Other work")]
    model.name(endpoint.url, "tiny")
    names = {row["topic_id"]: row["name"] for row in written(model, "topic")}
    assert (list(names.values())[:2], set(names)) == (
        ["Work", "Other work"],
        set(ids.values()) - {ids["law"], ids["music"]},
    )
    assert endpoint.bodies[1]["messages"][-1]["content"] == prompts.TAKEN
    assert ids["music"] not in {row["topic_id"] for row in written(model, "story")}
    topic = next(iter(names))
    assert model.search("work")[0] | {"score": 0} == {"topic_id": topic, "title": "Work", "score": 0}
    model.name_topic(topic, "Mine")
    assert model.search(str(topic))[0]["title"] == "Mine"


def test_malformed_replies_are_asked_again_and_then_left_for_another_run(model, endpoint, caplog):
    wanted = len(model.name(endpoint.url, "tiny", dry_run=True))
    endpoint.script = ["Sure!", reply("Second try"), *["No."] * run.ASKINGS]
    rows = model.name(endpoint.url, "tiny")
    assert (rows[0]["name"], len(rows)) == ("Second try", wanted - 1)
    assert "No name for topic" in caplog.text
    assert len(model.name(endpoint.url, "tiny")) == 1


def test_a_model_that_names_nothing_is_given_up(model, endpoint):
    endpoint.script = ["No."] * 100
    with pytest.raises(UserError, match="named nothing"):
        model.name(endpoint.url, "tiny")
    assert len(endpoint.bodies) == run.PATIENCE * run.ASKINGS


def test_an_endpoint_that_refuses_the_schema_is_asked_plainly_from_then_on(model, endpoint):
    endpoint.script = [(400, "unknown field response_format", {})]
    assert len(model.name(endpoint.url, "tiny")) == len(endpoint.bodies) - 1
    assert all(set(body) == {"model", "messages"} for body in endpoint.bodies[1:])


def test_a_run_that_is_stopped_keeps_what_it_has(model, endpoint, monkeypatch):
    wanted = len(model.name(endpoint.url, "tiny", dry_run=True))
    endpoint.script = [reply("One"), reply("Two"), *[(429, "", {})] * TRIES, reply("Three"), (429, "", {})]
    with pytest.raises(UserError, match=r"HTTP 429.*kept \(2\)"):
        model.name(endpoint.url, "tiny")

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sddm_spark.naming.chat.sleep", interrupt)
    with pytest.raises(KeyboardInterrupt):
        model.name(endpoint.url, "tiny")
    assert [row["name"] for row in written(model, "topic")] == ["One", "Two", "Three"]
    assert len(model.name(endpoint.url, "tiny")) == wanted - 3


def test_a_topic_whose_words_have_changed_is_named_again(model, endpoint):
    first, *others = model.name(endpoint.url, "tiny")
    rewrite(model, "descriptions", [first | {"words": ["long", "ago"]}, *others])
    [again] = model.name(endpoint.url, "tiny")
    assert again["topic_id"] == first["topic_id"]
    assert corpora.read(model, "descriptions") == [*others, again]


def test_an_update_keeps_the_names_and_a_new_fit_has_none(tmp_path, endpoint):
    documents = corpora.table(corpora.rows())
    model = SDDM(**corpora.COLUMNS, until="2019").fit(documents, tmp_path / "model")
    model.name(endpoint.url, "tiny")
    before = written(model, "topic")
    new = model.update(documents).name(endpoint.url, "tiny")
    assert [row["topic_id"] for row in new if row["subject"] == "topic"] == [topic_ids(model)["epidemic"]]
    assert written(model, "topic")[:-1] == before
    assert not corpora.read(SDDM(**corpora.COLUMNS).fit(documents, model.location, overwrite=True), "descriptions")


@pytest.mark.parametrize("version", [1, 2])
def test_a_model_of_an_earlier_format_is_named_and_still_reported(tmp_path, endpoint, version):
    model = Model.load(shutil.copytree(Path(__file__).parents[1] / f"fixtures/format-{version}", tmp_path / "model"))
    assert model.name(endpoint.url, "tiny") == corpora.read(model, "descriptions") != []
    assert main(["report", model.location, "--output", str(tmp_path / "report.html")]) == 0


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        (["--llm", "tiny"], "--endpoint"),
        (["--llm", " ", "URL"], "--llm"),
        (["--llm", "m", "URL", "--timeout=0"], "--timeout"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_sent(model, endpoint, capsys, flags, fault):
    assert main(["name", model.location, *(f"--endpoint={endpoint.url}" if f == "URL" else f for f in flags)]) == 2
    assert fault in capsys.readouterr().err
    assert not endpoint.bodies
