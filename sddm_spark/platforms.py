"""What kind of platform this process is on. Nothing here imports pyspark or starts it."""

import os
import sys


def on_databricks() -> bool:
    return "DATABRICKS_RUNTIME_VERSION" in os.environ


def is_connect(session_or_frame: object) -> bool:
    """Whether a session or a DataFrame is Spark Connect's, whose server may be another machine."""
    return any(".connect." in kind.__module__ for kind in type(session_or_frame).__mro__)


def spark_is_provided() -> bool:
    """Whether the caller has a Spark: an active session, spark-submit, a Spark Connect server or Databricks."""
    if on_databricks() or "SPARK_REMOTE" in os.environ or "PYSPARK_GATEWAY_PORT" in os.environ:
        return True
    sql = sys.modules.get("pyspark.sql")
    return sql is not None and sql.SparkSession.getActiveSession() is not None
