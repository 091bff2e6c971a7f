"""From the INPUT that the user typed to a table."""

from pathlib import Path
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession


def check_source(source: str, settings: Settings) -> None:
    if "://" not in source and "/" in source and "*" not in source and not Path(source).exists():
        raise UserError(f"There is no file or folder {source}. Check the path.")


def needs_delta(source: str) -> bool:
    return (Path(source) / "_delta_log").is_dir()


def source_vocabulary(source: str) -> str | None:
    return None


def open_source(spark: "SparkSession", source: str, settings: Settings) -> "DataFrame":
    return spark.read.format("delta" if needs_delta(source) else "parquet").load(source)
