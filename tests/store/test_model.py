import subprocess
import sys

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import UserError
from sddm_spark.store import ALL, base, copy_model, open_store, routes, transfer
from sddm_spark.tables import SCHEMAS
from tests.store.faults import interrupt
from tests.store.models import CHANGES, as_rows, batch, contents, local, old_model, raw_contents, raw_table, write


@pytest.fixture
def store(tmp_path):
    return old_model(local(tmp_path / "my.model [1]"))


@pytest.mark.parametrize("format", ["parquet", "delta"])
def test_tables_come_back_as_written_in_their_declared_schemas(tmp_path, format):
    written = batch(["2001", "2002"])
    store = write(local(tmp_path / "my model #1 100%", format), written)
    for name, schema in SCHEMAS.items():
        assert store.read(name).equals(written.get(name, schema.empty_table()))
    assert (store.exists(), store.format, store.periods()) == (True, format, ["2001", "2002"])


def test_reading_takes_only_the_periods_topics_and_columns_asked_for(store):
    rows = store.read("shares", periods=["2003", "2002", "1900"], topic_ids=[1], columns=["topic_id", "period"])
    assert rows.to_pydict() == {"topic_id": [1, 1], "period": ["2002", "2003"]}
    assert len(store.read("shares", periods=[])) == len(store.read("topics", topic_ids=[])) == 0
    assert len(store.read("shares", periods=["2001"], columns=["share"])) == 2


def test_other_readers_see_years_as_strings_and_empty_tables_with_their_columns(tmp_path):
    write(local(tmp_path), batch(["2001"]), batch(["2002"]))
    assert raw_table(tmp_path / "state")["period"].to_pylist() == ["2001", "2002"]
    periods = duckdb.execute("SELECT period FROM read_parquet(?) ORDER BY 1", [f"{tmp_path}/state/*"]).fetchall()
    assert periods == [("2001",), ("2002",)]
    assert raw_table(tmp_path / "names").schema == SCHEMAS["names"]


def test_reading_a_local_model_imports_neither_pandas_nor_spark(store):
    code = (
        "import sys; from sddm_spark.store import open_store, spark_conf;"
        "spark_conf(sys.argv[1]); store = open_store(sys.argv[1], sys.exit); store.require(); store.read('commits');"
        "store.read('trajectories', periods=['2002'], topic_ids=[1]); print({'pandas', 'pyspark'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, store.location], text=True) == "set()\n"


def test_a_missing_model_is_empty_and_requiring_it_says_how_a_schema_is_written():
    store = local("main.topics")
    assert (store.exists(), store.periods(), len(store.read("topics"))) == (False, [], 0)
    with pytest.raises(UserError, match=r"no model at main.topics.*catalog:main.topics"):
        store.require()


def test_a_newer_format_is_refused_for_reading_and_for_overwriting(tmp_path):
    store = old_model(local(tmp_path))
    pq.write_table(pa.table({"period": ["2004"], "format_version": [99]}), tmp_path / "commits" / "later.parquet")
    for attempt in (store.require, lambda: store.read("topics"), lambda: write(store, replace_from=ALL)):
        with pytest.raises(UserError, match=r"format version 99.*Upgrade"):
            attempt()


def test_a_column_that_the_stored_model_predates_reads_as_null(tmp_path):
    store = old_model(local(tmp_path))
    pq.write_table(store.read("topics").drop(["peak_period"]), tmp_path / "topics" / "part-all.parquet")
    assert store.read("topics")["peak_period"].to_pylist() == [None, None]


def test_a_damaged_file_is_named(tmp_path):
    store = old_model(local(tmp_path))
    (tmp_path / "topics" / "part-all.parquet").write_bytes(b"PAR1 torn")
    with pytest.raises(UserError, match=r"part-all.parquet is damaged"):
        store.read("topics")


def test_a_conflicting_or_unknown_format_is_refused(store):
    with pytest.raises(UserError, match="stored as parquet, not delta"):
        write(local(store.location, "delta"))
    with pytest.raises(UserError, match="parquet or delta, not 'orc'"):
        local(store.location, "orc")


def test_a_copy_equals_its_source_and_replaces_a_model_only_when_told_to(store, tmp_path, monkeypatch):
    monkeypatch.setattr(base, "BATCH_BYTES", 1)
    target = write(local(tmp_path / "copy"), batch(["1990"]))
    with pytest.raises(UserError, match="already a model"):
        copy_model(store, target, overwrite=False)
    assert target.periods() == ["1990"]
    copy_model(store, target, overwrite=True)
    assert raw_contents(target.location) == contents(store)
    assert len(list((tmp_path / "copy" / "state").iterdir())) == 3  # a batch for each period


def test_a_model_copied_onto_itself_is_unchanged(store):
    before = contents(store)
    copy_model(store, local(store.location), overwrite=True)
    assert raw_contents(store.location) == before


def test_copies_and_frames_leave_out_what_a_killed_run_did_not_commit(store, tmp_path, spark):
    old = contents(store)
    interrupt(lambda: CHANGES["update"](store), step=6)
    copy_model(store, local(tmp_path / "copy"), overwrite=False)
    assert raw_contents(tmp_path / "copy") == old
    for name in ("trajectories", "topics", "commits"):
        frame = open_store(store.location, lambda: spark).frame(name)
        assert as_rows(transfer.download(frame, SCHEMAS[name])) == old[name]


def test_a_frame_is_sent_its_rows_when_spark_may_not_see_the_folder(store, spark, monkeypatch):
    monkeypatch.setattr(transfer, "is_embedded", lambda _: False)
    frame = open_store(store.location, lambda: spark).frame("state")
    assert frame.inputFiles() == []
    assert transfer.download(frame, SCHEMAS["state"]) == store.read("state")


def test_a_session_without_delta_is_told_what_to_add_and_nothing_is_written(tmp_path, spark, monkeypatch):
    monkeypatch.setattr(routes, "has_deltalake", lambda: False)
    with pytest.raises(UserError, match=r"--packages io.delta:delta-spark.* --conf spark.sql.extensions="):
        old_model(open_store(tmp_path / "model", lambda: spark, "delta"))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("uri", "cure"),
    [
        ("s3a://bucket/model", r"--packages org.apache.hadoop:hadoop-aws:3\."),
        ("abfss://container@account.dfs.core.windows.net/model", r"--packages org.apache.hadoop:hadoop-azure:3\."),
        ("gs://bucket/model", "--jars gcs-connector"),
    ],
)
def test_a_session_without_a_connector_is_told_what_to_add(spark, uri, cure):
    with pytest.raises(UserError, match=cure):
        open_store(uri, lambda: spark, through_spark=True).require()
