"""A Spark Connect server inside an embedded session, for programs that have a JVM of their own."""

import os

from pyspark.sql.connect.session import SparkSession

from sddm_spark.engines.session import SHORT_JOB, get_session
from tests.commands import free_port


def connect(conf):
    port = free_port()
    server = {
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": str(port),
    }
    get_session(SHORT_JOB | conf | server)
    os.environ["SPARK_CONNECT_MODE_ENABLED"] = "1"
    return SparkSession.builder.remote(f"sc://127.0.0.1:{port}").create()
