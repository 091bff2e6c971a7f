"""The jars and settings that a Spark session needs for a model, and what to say when it lacks them."""

import importlib.util
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.platforms import on_databricks, spark_is_provided
from sddm_spark.store import aws
from sddm_spark.store.cloud import CLOUDS
from sddm_spark.store.locations import CATALOG, is_local, local_path
from sddm_spark.store.routes import holds_delta, is_configured_for_spark

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_DELTA_REQUIRED = {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
}
# Delta's defaults spread a table's log over 50 tasks and a listing over 10,000, which suits far larger tables.
_DELTA_QUICK = {
    "spark.databricks.delta.snapshotPartitions": "1",
    "spark.sql.sources.parallelPartitionDiscovery.parallelism": "2",
}
# The newest Delta for each Spark from this version on.
_DELTA_PACKAGES = {
    (4, 3, 0): "io.delta:delta-spark_4.3_2.13:4.5.0",
    (4, 2, 0): "io.delta:delta-spark_4.2_2.13:4.4.1",
    (4, 1, 0): "io.delta:delta-spark_4.1_2.13:4.4.1",
    (4, 0, 1): "io.delta:delta-spark_4.0_2.13:4.4.1",
    (4, 0, 0): "io.delta:delta-spark_2.13:4.0.0",
    (3, 5, 3): "io.delta:delta-spark_2.12:3.3.3",
    (3, 5, 0): "io.delta:delta-spark_2.12:3.2.0",
}
_CONNECTORS = {"s3": "org.apache.hadoop:hadoop-aws", "azure": "org.apache.hadoop:hadoop-azure"}
_AWS_CHAIN = "software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider"
_OLDER_AWS_CHAIN = "com.amazonaws.auth.DefaultAWSCredentialsProviderChain"
_GCS_CONNECTOR = (
    "--jars gcs-connector-VERSION-shaded.jar (from com.google.cloud.bigdataoss:gcs-connector) "
    "--conf spark.hadoop.fs.gs.impl=com.google.cloud.hadoop.fs.gcs.GoogleHadoopFileSystem "
    "--conf spark.hadoop.fs.gs.auth.type=APPLICATION_DEFAULT"
)


def spark_conf(*locations: str, delta: bool = False) -> dict[str, str]:
    """What an embedded session needs to reach these locations; nothing where there is no Spark to embed.

    A URI or a catalog gets Delta, in case it holds it.
    """
    conf: dict[str, str] = {}
    packages = []
    if not (version := _jar_version("spark-core_*")):
        return conf
    if delta or any(not is_local(location) or holds_delta(local_path(location)) for location in locations):
        packages.append(delta_package(version))
        conf |= _DELTA_REQUIRED | _DELTA_QUICK
    clouds = {CLOUDS.get(location.partition(":")[0]) for location in locations if not is_local(location)}
    packages += [_connector(cloud) for cloud in _CONNECTORS if cloud in clouds]
    if "s3" in clouds:
        conf["spark.hadoop.fs.s3.impl"] = "org.apache.hadoop.fs.s3a.S3AFileSystem"
        if not is_configured_for_spark("s3") and not spark_is_provided():
            conf |= _as_the_aws_command()
    if any(location.startswith(CATALOG) for location in locations):
        conf["spark.sql.catalogImplementation"] = "hive"  # the default catalog forgets its tables on exit
    return conf | ({"spark.jars.packages": ",".join(packages)} if packages else {})


def delta_package(spark_version: str) -> str:
    version = tuple(map(int, re.findall(r"\d+", spark_version)[:3]))
    for since, package in _DELTA_PACKAGES.items():
        if version >= since:
            return package
    raise UserError(f"Spark {spark_version} is too old. Use 3.5 or later.")


def setting(spark: "SparkSession", key: str) -> str | None:
    """A session's setting: empty if unset, and None if it is hidden, as most are on Databricks serverless."""
    try:
        return spark.conf.get(key, None) or ""
    except Exception:
        return None


def has_delta(spark: "SparkSession") -> bool:
    extensions = setting(spark, "spark.sql.extensions")
    if extensions is None or "DeltaSparkSessionExtension" in extensions:
        return True
    return on_databricks() or bool(setting(spark, "spark.databricks.workspaceUrl"))


def require_delta(spark: "SparkSession") -> None:
    if not has_delta(spark):
        options = " ".join(f"--conf {key}={value}" for key, value in _DELTA_REQUIRED.items())
        raise UserError(
            f"This Spark session lacks Delta. Start it with --packages {delta_package(spark.version)} {options}"
        )


def explain_missing_connector(error: Exception, uri: str) -> None:
    if re.search(r"No FileSystem for scheme|Class \S+FileSystem not found", str(error)):
        scheme = uri.partition(":")[0]
        cures = {
            "s3": f"Use s3a://, and start it with --packages {_connector('s3')}",
            "azure": f"Start it with --packages {_connector('azure')}",
            "gs": f"Start it with {_GCS_CONNECTOR}",
        }
        cure = cures.get(CLOUDS.get(scheme, ""), "Add the Hadoop connector for it with --packages.")
        raise UserError(f"This Spark session cannot reach {scheme}: addresses. {cure}") from error


def _as_the_aws_command() -> dict[str, str]:
    """S3A's own chain of credentials knows neither profiles nor SSO, so name the SDK's."""
    hadoop = tuple(map(int, (_jar_version("hadoop-client-api") or "3.4").split(".")[:2]))
    options = {"aws.credentials.provider": _AWS_CHAIN if hadoop >= (3, 4) else _OLDER_AWS_CHAIN}
    with suppress(Exception):  # Spark will say what is wrong with the profile
        if endpoint := aws.endpoint():
            options |= {"endpoint": endpoint, "path.style.access": "true", "endpoint.region": aws.region()}
    return {f"spark.hadoop.fs.s3a.{key}": value for key, value in options.items()}


def _connector(cloud: str) -> str:
    return f"{_CONNECTORS[cloud]}:{_jar_version('hadoop-client-api') or 'HADOOP_VERSION'}"


def _jar_version(artifact: str) -> str | None:
    """The version of a jar in the Spark that pyspark would start, less what a vendor adds to it, as in 3.5.1-amzn-0.

    A client of Spark Connect has no jars.
    """
    spec = importlib.util.find_spec("pyspark")
    home = os.environ.get("SPARK_HOME") or (spec and spec.origin and os.path.dirname(spec.origin))
    jars = Path(home).glob(f"jars/{artifact}-*.jar") if spec and home else ()
    return next((found[1] for jar in jars if (found := re.search(r"-(\d+\.\d+\.\d+)", jar.name))), None)
