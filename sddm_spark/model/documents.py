"""Whatever documents the Python interface is given, as the rows of an engine."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sddm_spark import inputs
from sddm_spark.engines.base import Engine, Rows
from sddm_spark.engines.choice import choose_engine
from sddm_spark.model.frames import kind_of, to_arrow
from sddm_spark.settings import Settings
from sddm_spark.starting import start_engine

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def open_documents(
    documents: Any,
    settings: Settings,
    model: str,
    spark: "SparkSession | None" = None,
    open_path: Callable[[Engine, str, Settings], Rows] = inputs.open_source,
) -> Rows:
    """A Spark DataFrame stays in its session, and a table in memory in this process, unless `engine` says otherwise.

    `spark` is a session that the user gave with the model.
    """
    kind = kind_of(documents)
    if kind == "spark":
        rows = _on_spark(documents.sparkSession, settings).from_frame(documents)
        return choose_engine(settings).from_arrow(rows.collect()) if settings.engine == "local" else rows
    source = os.fspath(documents) if kind == "path" else None
    if spark is not None and (settings.engine == "spark" or (settings.engine == "auto" and source is not None)):
        engine = _on_spark(spark, settings)
    else:
        if source is not None:
            inputs.check_source(source, settings)
        engine = start_engine(source, [] if spark is not None else [model], settings)
    return (
        engine.from_arrow(to_arrow(documents, settings.period))
        if source is None
        else open_path(engine, source, settings)
    )


def _on_spark(spark: "SparkSession", settings: Settings) -> Engine:
    from sddm_spark.engines.spark import SparkEngine

    return SparkEngine(spark, settings.tasks)
