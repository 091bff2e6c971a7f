"""Spark DataFrames and streams."""

from datetime import datetime
from decimal import Decimal

import pyarrow.parquet as pq
import pytest

from sddm_spark.engines.spark import SparkEngine
from sddm_spark.scoring import evaluate, transform_frame
from tests import corpora
from tests.scoring.models import documents, model, store_of, topic_ids


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return model(tmp_path_factory.mktemp("fitted") / "model")


def check_stream(spark, model, folder):
    """Two runs of one query: the second starts from the first's checkpoint, and scores only the file that is new."""
    (folder / "in").mkdir()
    expected = []
    for number, themes in enumerate([["law", "music"], ["farming", "law", "epidemic"]]):
        pq.write_table(table := documents(themes, 2021 + number), folder / "in" / f"{number}.parquet")
        expected += [
            row | {"topic_proportions": dict(row["topic_proportions"])} for row in model.transform(table).to_pylist()
        ]
        stream = spark.readStream.schema("theme string, year long, text string").parquet(str(folder / "in"))
        writer = model.transform(stream).writeStream.option("checkpointLocation", str(folder / "checkpoint"))
        query = writer.trigger(availableNow=True).start(str(folder / "out"), format="parquet")
        assert query.awaitTermination(300)
        written = spark.read.parquet(str(folder / "out")).orderBy("year", "theme").collect()
        assert [row.asDict() for row in written] == sorted(expected, key=lambda row: (row["year"], row["theme"]))


def test_a_stream_is_scored_as_it_comes_and_restarts_from_its_checkpoint(spark, fitted, tmp_path):
    check_stream(spark, fitted, tmp_path)


def test_columns_of_any_name_and_type_are_kept(spark, fitted):
    from pyspark.ml.functions import array_to_vector

    schema = "at timestamp, tokens array<string>, period bigint, `a.b``c` decimal(9, 2), content map<string, binary>"
    row = datetime(2002, 6, 1, 2, 3, 4, 5), ["judge", "jury"], 2**60 + 1, Decimal("1.25"), {"k": b"\xff"}
    frame = spark.createDataFrame([row, (None,) * 5], schema).coalesce(1)
    frame = frame.selectExpr("*", "struct(period) AS source", "1 AS period", "array(0.5d) AS features")
    frame = frame.withColumn("features", array_to_vector("features")).withMetadata("at", {"comment": "sent"})
    scored = transform_frame(store_of(fitted), frame, text_col="tokens", time_col="at")
    assert [(f.name, f.dataType, f.metadata) for f in scored.schema[:8]] == [
        (f.name, f.dataType, f.metadata) for f in frame.schema
    ]
    rows = scored.collect()
    assert [row[:8] for row in rows] == [row[:] for row in frame.collect()]
    assert [row.leading_topic for row in rows] == [topic_ids(fitted)["law"], None]


def test_both_engines_give_the_same_scores(spark, engine, fitted):
    table = corpora.table(corpora.rows({2021: ["law"], 2022: ["music", "law"]}))
    assert evaluate(store_of(fitted), SparkEngine(spark).from_arrow(table)) == evaluate(
        store_of(fitted), engine.from_arrow(table)
    )
