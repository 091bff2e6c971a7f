"""Models stored by earlier releases. A folder in fixtures/ is never rewritten: a new format gets a new one."""

import json
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import Model, UserError
from sddm_spark.tables import FORMAT_VERSION, SCHEMAS
from tests import corpora
from tests.store.faults import interrupt
from tests.store.models import contents, format_2_model, local, raw_table

LATER = [row for row in corpora.rows() if row[2] > 2019]


@pytest.fixture
def stored(tmp_path):
    """`corpora.rows()` to 2019, with a learned vocabulary and one topic named."""
    return shutil.copytree(Path(__file__).parent / "fixtures/format-1", tmp_path / "model")


def test_format_1_opens_whole_and_is_updated(stored):
    model = Model.load(stored)
    for table in stored.iterdir():
        assert len(corpora.read(model, table.name)) == pq.read_table(table).num_rows
    before = corpora.by_theme(model)
    assert corpora.read(model, "names") == [{"topic_id": before["law"]["topic_id"], "name": "Courts"}]
    model.update(corpora.table(corpora.rows()), on_late="fail")
    assert model.summary["measured_periods"] == ["2016", "2017", "2018", "2019"]
    assert {row["period"] for row in corpora.read(model, "history")} == set(model.periods)
    after = corpora.by_theme(model)
    assert set(after) == set(corpora.THEMES)
    assert all(after[theme]["topic_id"] == topic["topic_id"] for theme, topic in before.items())


def test_format_1_without_its_old_input_keeps_every_row_and_is_measured_later(stored):
    model = Model.load(stored)
    before = corpora.contents(model, ["trajectories", "shares", "matches", "examples", "vocabulary", "names"])
    model.update(corpora.table([row for row in corpora.rows() if row[2] > 2019]))
    assert "2016 to 2019 cannot be measured" in model.summary["warnings"][0]
    assert all(set(before[name]) <= set(rows) for name, rows in corpora.contents(model, before).items())
    updated = corpora.forward(model)
    summary = model.update(corpora.table(corpora.rows())).summary
    assert (summary["periods"], len(summary["measured_periods"]), summary["warnings"]) == ([], 4, [])
    assert corpora.forward(model) == updated


def test_format_3_opens_whole(tmp_path):
    """As the fixture of format 2."""
    stored = shutil.copytree(Path(__file__).parent / "fixtures/format-3", tmp_path / "model")
    model = Model.load(stored)
    assert {table.name: pq.read_table(table).num_rows for table in stored.iterdir()} == {
        name: len(corpora.read(model, name)) for name in SCHEMAS
    }
    check_update(model)


@pytest.mark.parametrize("format", ["parquet", "delta"])
def test_format_2_opens_whole_and_is_updated_without_its_old_input_after_a_failed_try(tmp_path, format):
    """The same rows, with a guide, one topic named and one hidden."""
    store = format_2_model(local(tmp_path, format))
    model = Model.load(tmp_path)
    for table in (Path(__file__).parent / "fixtures/format-2").iterdir():
        assert len(corpora.read(model, table.name)) == pq.read_table(table).num_rows
    before = contents(store)
    assert interrupt(lambda: model.update(corpora.table(LATER)), step=3) == "failed"
    assert contents(store) == before
    check_update(model)
    assert {name: raw_table(tmp_path / name).column_names for name in SCHEMAS} == {
        name: schema.names for name, schema in SCHEMAS.items()
    }


def check_update(model):
    """Ids, labels, names, edits and guides stay, and only what is new is announced."""
    kept = corpora.contents(model, ["names", "edits", "guides"])
    labels = {row["topic_id"]: row["label"] for row in corpora.read(model, "topics") if row["confirmed"]}
    assert all(kept.values())
    model.update(corpora.table(LATER))
    assert corpora.contents(model, kept) == kept
    assert (
        labels.items()
        < {row["topic_id"]: row["label"] for row in corpora.read(model, "topics") if row["confirmed"]}.items()
    )
    assert {row["period"] for row in corpora.read(model, "history")} == set(map(str, corpora.STORY))
    told = {(event["kind"], event["period"]) for event in model.summary["new_events"] + model.summary["past_events"]}
    assert ("born", "2020") in told
    assert {period for _, period in told} == {"2020"}


def test_a_newer_format_is_refused_before_its_settings_are_read(stored):
    (file,) = stored.glob("commits/*.parquet")
    newer = {"format_version": FORMAT_VERSION + 1, "settings": json.dumps({"unheard_of": 1})}
    pq.write_table(
        pa.Table.from_pylist([row | newer for row in pq.read_table(file).to_pylist()], SCHEMAS["commits"]), file
    )
    with pytest.raises(UserError, match=r"[Uu]pgrade"):
        Model.load(stored)
