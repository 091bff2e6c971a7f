"""A model of format 1 reads whole, and its first commit of today's format adds to it."""

import json
import os
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import UserError
from sddm_spark.store import copy_model
from sddm_spark.tables import FORMAT_VERSION, SCHEMAS
from tests.store.models import (
    CHANGES,
    FORMAT_1,
    as_rows,
    batch,
    contents,
    format_1_model,
    local,
    names,
    old_model,
    raw_contents,
    raw_table,
    write,
)
from tests.store.test_claim import files, plant


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "model")


def test_what_it_lacks_reads_as_empty_null_or_false(folder):
    topics = local(folder).read("topics")
    assert (set(topics["merged_into"].to_pylist()), set(topics["hidden"].to_pylist())) == ({None}, {False})
    assert local(folder).read("history") == SCHEMAS["history"].empty_table()


@pytest.mark.parametrize("format", ["parquet", "delta"])
def test_a_commit_with_no_new_period_adds_every_table_and_column_and_keeps_every_row(tmp_path, format):
    store = format_1_model(local(tmp_path, format))
    assert "hidden" not in raw_table(tmp_path / "topics").column_names
    old = contents(store)
    new = contents(CHANGES["upgrade in place"](store))
    assert {name: raw_table(tmp_path / name).column_names for name in SCHEMAS} == {
        name: schema.names for name, schema in SCHEMAS.items()
    }
    assert new == raw_contents(tmp_path)
    assert {name for name in SCHEMAS if new[name] != old[name]} == {"history", "sample", "commits"}
    assert new["commits"] == [*old["commits"][:-1], old["commits"][-1] | {"format_version": FORMAT_VERSION}]


def test_a_commit_with_new_periods_leaves_the_earlier_commits_as_they_were(folder):
    old = contents(local(folder))["commits"]
    assert contents(CHANGES["upgrade"](local(folder)))["commits"][:-2] == old


def test_naming_a_topic_does_not_upgrade(folder):
    write(local(folder), names("renamed"))
    assert sorted(os.listdir(folder)) == sorted(os.listdir(FORMAT_1))


@pytest.mark.parametrize("change", ["upgrade", "upgrade in place", "overwrite"])
def test_someone_elses_folder_with_a_new_name_is_neither_read_nor_taken(folder, change):
    plant(folder / "events" / "part-all.parquet")
    before = files(folder)
    assert len(local(folder).read("events")) == 0
    with pytest.raises(UserError, match="holds events, which sddm did not write"):
        CHANGES[change](local(folder))
    assert files(folder) == before


def test_replaying_upgrades_and_keeps_the_names(folder):
    old = local(folder).read("names")
    assert write(local(folder), batch(["2018"]), replace_from="2018").read("names") == old
    assert sorted(os.listdir(folder)) == sorted(SCHEMAS)


def test_a_copy_over_a_newer_model_leaves_none_of_its_tables(tmp_path):
    copy_model(local(FORMAT_1), old_model(local(tmp_path)), overwrite=True)
    assert sorted(os.listdir(tmp_path)) == sorted(os.listdir(FORMAT_1))
    assert contents(local(tmp_path)) == contents(local(FORMAT_1))


def test_a_commit_that_the_first_release_was_killed_in_is_undone(folder):
    old = contents(local(folder))
    shutil.copytree(folder / "topics", folder / "_sddm/topics")
    (folder / "_sddm/journal").mkdir()
    note = json.dumps({"copies": ["topics"], "format": "parquet", "last": "2019", "number": 0})
    pq.write_table(pa.table({"note": [note]}), folder / "_sddm/journal/part-00000-0.parquet")
    pq.write_table(batch(["2020"])["topics"], folder / "topics/part-all.parquet")
    pq.write_table(batch(["2020"])["shares"], folder / "shares/part-2020_2020.parquet")
    assert contents(local(folder)) == old
    assert contents(write(local(folder))) == old
    assert as_rows(raw_table(folder / "shares")) == old["shares"]
