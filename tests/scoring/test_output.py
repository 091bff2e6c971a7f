import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import UserError
from sddm_spark.scoring.output import Output, check_output
from sddm_spark.scoring.scorer import ADDED
from tests.commands import program

SCORED = "id", "map(1, 1f) AS topic_proportions", "1 AS leading_topic"


def scored(engine, rows=2, **columns):
    proportions = pa.array([[(1, 1.0)]] * rows, ADDED.types[0])
    return engine.from_arrow(pa.table({**columns, "topic_proportions": proportions, "leading_topic": [1] * rows}))


def failing(batches):
    raise RuntimeError("on purpose")


def test_a_failed_overwrite_leaves_the_earlier_output(engine, tmp_path):
    location = str(tmp_path / "out")
    assert Output.claim(None, location, None, False).write_rows(scored(engine)) == (2, 2)
    output, rows = Output.claim(None, location, None, True), scored(engine, 1)
    with pytest.raises(RuntimeError, match="on purpose"):
        output.write_rows(rows.map(failing, rows.schema))
    with pytest.raises(UserError, match="cannot be saved as parquet"):
        output.write_rows(scored(engine, 1, nothing=pa.array([{}])))
    with pytest.raises(UserError, match="Several columns are called 'id'"):
        output.write_rows(scored(engine, 1, id=[1], ID=[2]))
    assert (len(pq.read_table(location)), os.listdir(tmp_path)) == (2, ["out"])


def test_a_failed_overwrite_by_spark_leaves_the_earlier_output(spark, tmp_path):
    location = str(tmp_path / "out [1]")
    os.mkdir(location)
    (tmp_path / "out [1]" / "_SUCCESS").touch()
    Output.claim(spark, location, None, False).write_frame(spark.range(2).selectExpr(*SCORED))
    output = Output.claim(spark, location, None, True)
    with pytest.raises(Exception, match="on purpose"):
        output.write_frame(spark.range(1).selectExpr(*SCORED, "cast(raise_error('on purpose') AS int) AS fault"))
    with pytest.raises(UserError, match="cannot be saved as parquet"):
        output.write_frame(spark.range(1).selectExpr(*SCORED, "id"))
    assert output.read(spark).count() == 2
    assert os.listdir(tmp_path) == ["out [1]"]


def test_output_with_databricks_names_is_replaced_unless_something_else_is_among_it(engine, tmp_path):
    (folder := tmp_path / "out").mkdir()
    pq.write_table(scored(engine).collect(), folder / "part-00000-tid-4611-0f1e2d3c-4b5a-1-1-c000.snappy.parquet")
    for name in "_started_4611", "_committed_4611", "_SUCCESS":
        (folder / name).touch()
    output = Output.claim(None, str(folder), None, True)
    theirs = folder / "part-00001-tid-4611-0f1e2d3c-4b5a-2-1-c000.snappy.parquet"
    pq.write_table(pa.table({"id": [1]}), theirs)
    with pytest.raises(UserError, match="something other than scored documents"):
        Output.claim(None, str(folder), None, True)
    with pytest.raises(UserError, match="something other than scored documents"):
        output.write_rows(scored(engine, 3))
    theirs.unlink()
    output.write_rows(scored(engine, 3))
    assert len(pq.read_table(folder)) == 3


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("in", "overlaps"),
        ("in/scored", "overlaps"),
        ("link/scored", "overlaps"),
        (".", "overlaps"),
        ("notes", "something other"),
        ("notes/mine.txt", "not a writable folder"),
        ("scored.csv", "Parquet or Delta"),
        ("catalog:a;b", "does not name a table"),
    ],
)
def test_a_bad_place_is_refused_without_spark(tmp_path, monkeypatch, location, message):
    monkeypatch.chdir(tmp_path)
    for folder in ("in", "notes"):
        os.mkdir(folder)
    os.symlink("in", "link")
    (tmp_path / "notes" / "mine.txt").touch()
    with pytest.raises(UserError, match=message):
        check_output(location, True, "in")


@pytest.mark.platform
def test_delta_and_catalog_tables_are_written_and_scored_through_spark_connect(tmp_path):
    assert program("tests.scoring.through_connect", cwd=tmp_path).endswith("passed\n")
