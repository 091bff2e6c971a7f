"""Run as a program: a Spark Connect client with no JVM, which like Databricks serverless may keep no table."""

import json
import sys
from pathlib import Path
from unittest.mock import patch

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession
from pyspark.sql.connect.dataframe import DataFrame

from sddm_spark import SDDM
from sddm_spark.store import local
from tests.notebooks import run_notebook


def refuse(*_):
    raise AnalysisException("PERSIST TABLE is not supported on serverless compute.")


def main(source, words):
    spark = SparkSession.builder.getOrCreate()
    documents = spark.read.parquet(source)
    DataFrame.persist = DataFrame.cache = refuse
    method = SDDM(group_col="category", time_col="month", min_words=10, vocabulary=words, until="2017-02", memory=0)
    with patch.object(local, "write_and_read", wraps=local.write_and_read) as staged:
        assert method.fit(documents, "model").topics.where("confirmed").count() == 4
    assert staged.called
    assert not Path("model/_sddm").exists()

    spark.sql("CREATE SCHEMA news")
    documents.withColumnRenamed("month", "date").write.format("delta").saveAsTable("news.articles")
    names = {"input": "spark_catalog.news.articles", "model": "spark_catalog.news_topics"}
    first = run_notebook("first_fit", spark, **names, until="2017-02")
    assert len(first.shown[0]) == 4
    second = run_notebook("scheduled_update", spark, **names, until="2017-03", summaries="summaries")
    assert spark.table("spark_catalog.news_topics.trajectories").count() == 12
    assert not spark.sql("SHOW TABLES IN news_topics LIKE 'sddm_work*'").collect()
    Path("exits.json").write_text(json.dumps([json.loads(notebook.exits[0]) for notebook in (first, second)]))


if __name__ == "__main__":
    main(*sys.argv[1:])
