"""Folders as Databricks' committer leaves them."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import UserError
from sddm_spark.store import outputs
from sddm_spark.tables import SCHEMAS
from tests.store.models import CHANGES, batch, contents, local, old_model, raw_contents
from tests.store.test_claim import files, plant

SCORED = pa.table({"text": ["a", "b"], "topic_id": [1, 2]})


def name_in(job):
    return f"part-00000-tid-{job}-9f1c2a7e-51b0-4c6e-8d0a-3e5f7a9b1c2d-12-1-c000.snappy.parquet"


def as_databricks_would(folder):
    for job, path in enumerate(sorted(folder.glob("*.parquet")), start=4000):
        path.rename(folder / name_in(job))
        (folder / f"_started_{job}").touch()
        (folder / f"_committed_{job}").write_text(json.dumps({"added": [name_in(job)], "removed": []}))


@pytest.fixture
def store(tmp_path):
    store = old_model(local(tmp_path / "model"))
    for name in SCHEMAS:
        as_databricks_would(tmp_path / "model" / name)
    return store


@pytest.mark.parametrize("change", ["update", "from", "overwrite"])
def test_a_model_is_changed_whatever_its_files_were_named(store, tmp_path, change):
    CHANGES[change](store)
    assert raw_contents(store.location) == contents(CHANGES[change](old_model(local(tmp_path / "plain"))))


def test_replaced_and_uncommitted_files_are_not_read(store, tmp_path):
    old, folder = contents(store), tmp_path / "model/topics"
    for job in (1, 2):
        pq.write_table(batch(["1900"])["topics"], folder / name_in(job))
    (folder / "_started_1").touch()
    (folder / "_committed_3").write_text(json.dumps({"added": [], "removed": [name_in(2)]}))
    assert contents(store) == old


def test_someone_elses_file_is_known_by_its_columns_though_the_same_committer_named_it(store, tmp_path):
    plant(tmp_path / "model/topics" / name_in(7))
    before = files(tmp_path)
    with pytest.raises(UserError, match="holds topics/part-00000-tid-7"):
        CHANGES["overwrite"](store)
    assert files(tmp_path) == before


def test_an_output_is_ours_to_replace_whatever_its_files_were_named(tmp_path):
    assert outputs.format_at(str(tmp_path), ["topic_id"]) is None
    outputs.write_table(str(tmp_path), SCORED.schema, SCORED.to_batches(), "parquet")
    as_databricks_would(tmp_path)
    assert outputs.format_at(str(tmp_path), ["topic_id"]) == "parquet"
    outputs.write_table(str(tmp_path), SCORED.schema, SCORED.slice(1).to_batches(), "parquet")
    assert pq.read_table(tmp_path) == SCORED.slice(1)


@pytest.mark.parametrize("theirs", [name_in(7), "mine.parquet", "_notes.txt", "inner/part-0.parquet"])
def test_an_output_with_someone_elses_file_is_not(tmp_path, theirs):
    outputs.write_table(str(tmp_path), SCORED.schema, SCORED.to_batches(), "parquet")
    plant(tmp_path / theirs)
    assert outputs.format_at(str(tmp_path), ["topic_id"]) == "other"


@pytest.mark.parametrize("format", ["parquet", "delta"])
def test_rows_that_fail_leave_the_earlier_output_or_nothing(tmp_path, format):
    def failing():
        yield from SCORED.to_batches()
        raise UserError("A bad row.")

    outputs.write_table(str(tmp_path / "old"), SCORED.schema, SCORED.to_batches(), format)
    for name in ("old", "new"):
        with pytest.raises(UserError, match=r"^A bad row"):
            outputs.write_table(str(tmp_path / name), SCORED.schema, failing(), format)
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert outputs.format_at(str(tmp_path / "old"), ["topic_id"]) == format
