"""Run as a program, in an empty folder: it needs a JVM of its own, with Delta's jars and a Spark Connect server."""

from pathlib import Path

import deltalake
import pytest

from sddm_spark import UserError
from sddm_spark.scoring.output import Output
from sddm_spark.store import spark_conf
from tests import corpora
from tests.connect import connect
from tests.scoring.models import documents, model, topic_ids
from tests.scoring.test_frames import check_stream


def main():
    fitted, table = model("model"), documents(list(corpora.THEMES), 2022)
    spark = connect(spark_conf(delta=True))
    frame = spark.createDataFrame(table)
    assert fitted.evaluate(frame).documents == len(table)
    scored = fitted.transform(frame)
    expected = scored.orderBy("theme").collect()
    assert {row.theme: row.leading_topic for row in expected} == topic_ids(fitted)
    for location, format in ("lake", "delta"), ("plain", None), ("catalog:default.d", None), ("catalog:p", "parquet"):
        Output.claim(spark, location, format, False).write_frame(scored.drop("text").limit(1))
        with pytest.raises(UserError, match="--overwrite"):
            Output.claim(spark, location, format, False)
        output = Output.claim(spark, location, None, True)
        output.write_frame(scored)
        assert output.read(spark).orderBy("theme").collect() == expected
    assert deltalake.DeltaTable("lake").to_pyarrow_table().num_rows == len(table)
    spark.sql("CREATE TABLE theirs (id int) USING parquet")
    refusals = {"catalog:theirs": "something other", "catalog:absent.t": "no schema", "lake": "is a delta table"}
    for location, message in refusals.items():
        with pytest.raises(UserError, match=message):
            Output.claim(spark, location, "parquet", True)
    check_stream(spark, fitted, Path.cwd())
    print("passed")


if __name__ == "__main__":
    main()
