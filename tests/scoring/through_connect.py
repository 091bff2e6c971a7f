"""Run as a program, in an empty folder: it needs a JVM of its own, with Delta's jars and a Spark Connect server."""

import deltalake
import pytest

from sddm_spark import UserError
from sddm_spark.scoring import evaluate, transform, transformation
from sddm_spark.scoring.output import Output
from sddm_spark.store import spark_conf
from tests.connect import connect
from tests.scoring.models import frame, model
from tests.scoring.test_evaluation import EARLIER, LATER
from tests.scoring.test_transformation import LEADERS, SCHEMA, as_rows


def main():
    spark = connect(spark_conf(delta=True))
    store, documents = model(spark, "model"), frame(spark, LEADERS, SCHEMA)
    assert evaluate(store, frame(spark, EARLIER + LATER)).documents == len(LATER)
    scored = transform(store, documents)
    expected = as_rows(scored)
    assert [row.leading_topic for row in expected] == [row.expected for row in expected]
    transformation.TASK_BYTES = 200
    assert as_rows(transform(store, documents)) == expected
    for location, format in ("lake", "delta"), ("plain", None), ("catalog:default.d", None), ("catalog:p", "parquet"):
        Output.claim(spark, location, format, False).write(scored.drop("text").limit(1))
        with pytest.raises(UserError, match="--overwrite"):
            Output.claim(spark, location, format, False)
        output = Output.claim(spark, location, None, True)
        output.write(scored)
        assert as_rows(output.read()) == expected
    assert deltalake.DeltaTable("lake").to_pyarrow_table().num_rows == len(LEADERS)
    spark.sql("CREATE TABLE theirs (id int) USING parquet")
    refusals = {"catalog:theirs": "something other", "catalog:absent.t": "no schema", "lake": "is a delta table"}
    for location, message in refusals.items():
        with pytest.raises(UserError, match=message):
            Output.claim(spark, location, "parquet", True)
    print("passed")


if __name__ == "__main__":
    main()
