import os

import pytest

from sddm_spark import UserError
from sddm_spark.scoring.output import Output, check_output
from tests.commands import program

SCORED = "id", "map(1, 1f) AS topic_proportions", "1 AS leading_topic"


def test_a_failed_overwrite_leaves_the_earlier_output(spark, tmp_path):
    location = str(tmp_path / "out [1]")
    os.mkdir(location)
    (tmp_path / "out [1]" / "_SUCCESS").touch()
    Output.claim(spark, location, None, False).write(spark.range(2).selectExpr(*SCORED))
    output = Output.claim(spark, location, None, True)
    with pytest.raises(Exception, match="on purpose"):
        output.write(spark.range(1).selectExpr(*SCORED, "cast(raise_error('on purpose') AS int) AS fault"))
    with pytest.raises(UserError, match="cannot be saved as parquet"):
        output.write(spark.range(1).selectExpr(*SCORED, "id"))
    assert output.read().count() == 2
    assert os.listdir(tmp_path) == ["out [1]"]


def test_someone_elses_table_is_never_replaced(spark, tmp_path):
    spark.range(1).write.parquet(str(tmp_path / "theirs"))
    with pytest.raises(UserError, match="something other than scored documents"):
        Output.claim(spark, str(tmp_path / "theirs"), None, True)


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
