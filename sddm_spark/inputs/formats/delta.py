"""Delta tables: through Spark, or on the local engine through the `deltalake` package."""

from typing import TYPE_CHECKING, Any

from sddm_spark.engines.base import Engine, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import binary_files

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def read_delta(engine: Engine, location: str) -> Rows:
    if engine.spark:
        table = engine.spark.read.format("delta").load(location)
        return engine.from_frame(table.toDF(*table.columns))  # Spark Connect looks for it only when asked this
    if (dataset := local_dataset(location)) is None:
        raise UserError(
            f"{location} is a Delta table. Give --engine spark, or, if it has no deletion vectors or renamed columns, "
            "install the deltalake package."
        )
    return engine.from_dataset(dataset)


def local_dataset(path: str) -> Any:
    """The table's live files, if `deltalake` is installed and can read them as plain Parquet."""
    try:
        from deltalake import DeltaTable
        from deltalake.exceptions import DeltaError
        from pyarrow.fs import LocalFileSystem, SubTreeFileSystem
    except ImportError:
        return None
    try:
        table = DeltaTable(path)
        if table.metadata().configuration.get("delta.columnMapping.mode", "none") != "none":
            return None
        return table.to_pyarrow_dataset(filesystem=SubTreeFileSystem(path, LocalFileSystem()))
    except (DeltaError, OSError):
        return None


def has_log(spark: "SparkSession", source: str) -> bool:
    from pyspark.errors import AnalysisException

    try:
        return bool(binary_files(spark, source.rstrip("/") + "/_delta_log/*.json").inputFiles())
    except AnalysisException:
        return False
