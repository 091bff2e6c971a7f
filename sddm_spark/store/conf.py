"""The jars and settings that a Spark session needs for a model, and what to say when it lacks them."""

import importlib.metadata
import importlib.util
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.store.locations import CATALOG, is_local, local_path
from sddm_spark.tables import SCHEMAS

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
    (4, 2, 0): "io.delta:delta-spark_4.2_2.13:4.4.1",
    (4, 1, 0): "io.delta:delta-spark_4.1_2.13:4.4.1",
    (4, 0, 1): "io.delta:delta-spark_4.0_2.13:4.4.1",
    (4, 0, 0): "io.delta:delta-spark_2.13:4.0.0",
    (3, 5, 3): "io.delta:delta-spark_2.12:3.3.3",
    (3, 5, 0): "io.delta:delta-spark_2.12:3.2.0",
}
_S3 = ("s3a://", "s3://")


def spark_conf(*locations: str, delta: bool = False) -> dict[str, str]:
    """What an embedded session needs to reach these locations.

    Only Spark can look into a URI or a catalog, so those get Delta in case they hold it.
    """
    conf: dict[str, str] = {}
    packages = []
    if importlib.util.find_spec("pyspark") is None:  # starting the session will say so
        return conf
    if delta or any(not is_local(location) or _holds_delta(local_path(location)) for location in locations):
        packages.append(delta_package(_installed_spark()))
        conf |= _DELTA_REQUIRED | _DELTA_QUICK
    if any(location.startswith(_S3) for location in locations):
        packages.append(_s3_package())
        conf["spark.hadoop.fs.s3.impl"] = "org.apache.hadoop.fs.s3a.S3AFileSystem"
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


def require_delta(spark: "SparkSession") -> None:
    extensions = setting(spark, "spark.sql.extensions")
    built_in = "DATABRICKS_RUNTIME_VERSION" in os.environ or setting(spark, "spark.databricks.workspaceUrl")
    if extensions is not None and "DeltaSparkSessionExtension" not in extensions and not built_in:
        options = " ".join(f"--conf {key}={value}" for key, value in _DELTA_REQUIRED.items())
        raise UserError(
            f"This Spark session lacks Delta. Start it with --packages {delta_package(spark.version)} {options}"
        )


def explain_missing_connector(error: Exception, uri: str) -> None:
    if re.search(r"No FileSystem for scheme|Class \S+FileSystem not found", str(error)):
        cure = "Add the Hadoop connector for it with --packages."
        if uri.startswith(_S3):
            cure = f"Use s3a://, and start it with --packages {_s3_package()}"
        raise UserError(f"This Spark session cannot reach {uri.partition(':')[0]}: addresses. {cure}") from error


def _holds_delta(folder: Path) -> bool:
    """A Delta table, or a model of them; one caught changing format may have any table in either."""
    return (folder / "_delta_log").is_dir() or any((folder / name / "_delta_log").is_dir() for name in SCHEMAS)


def _installed_spark() -> str:
    return _jar_version("spark-core_*") or importlib.metadata.version("pyspark")


def _s3_package() -> str:
    return f"org.apache.hadoop:hadoop-aws:{_jar_version('hadoop-client-api') or 'HADOOP_VERSION'}"


def _jar_version(artifact: str) -> str | None:
    """The version of a jar in the Spark that pyspark would start."""
    spec = importlib.util.find_spec("pyspark")
    home = os.environ.get("SPARK_HOME") or Path(spec.origin if spec and spec.origin else "").parent
    return next((jar.stem.rpartition("-")[2] for jar in Path(home).glob(f"jars/{artifact}-*.jar")), None)
