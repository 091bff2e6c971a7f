"""Delta tables: through Spark, or on the local engine through the `deltalake` package."""

from typing import TYPE_CHECKING

from sddm_spark.engines.base import Engine, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import binary_files, cloud_files
from sddm_spark.store import delta

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def read_delta(engine: Engine, location: str) -> Rows:
    if engine.spark:
        table = engine.spark.read.format("delta").load(location)
        return engine.from_frame(table.toDF(*table.columns))  # Spark Connect looks for it only when asked this
    if not delta.has_deltalake():
        raise UserError(f'{location} is a Delta table. Install the "delta" extra, or give --engine spark.')
    return engine.from_dataset(delta.read_delta(location))


def opens_without_spark(location: str) -> bool:
    """It does not if it has deletion vectors, for example."""
    return delta.has_deltalake() and delta.obstacle(location, writing=False) is None


def has_log(spark: "SparkSession | None", uri: str) -> bool:
    if spark is None:
        return bool(cloud_files(uri.rstrip("/") + "/_delta_log"))
    from pyspark.errors import AnalysisException

    try:
        return bool(binary_files(spark, uri.rstrip("/") + "/_delta_log/*.json").inputFiles())
    except AnalysisException:
        return False
