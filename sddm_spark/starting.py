"""Start the engine that suits a command's input and model, for Python and the command line alike."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sddm_spark import inputs, store
from sddm_spark.engines.base import Engine
from sddm_spark.engines.choice import choose_engine
from sddm_spark.engines.session import SHORT_JOB, get_session
from sddm_spark.settings import Settings
from sddm_spark.store.locations import is_local

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def start_engine(source: str | None, locations: Sequence[str], settings: Settings, verbose: bool = False) -> Engine:
    """The engine for an input (None: a table in memory), and for the models or outputs at `locations`."""
    reasons = (store.needs_spark(location, delta=settings.format == "delta") for location in locations)
    return choose_engine(
        settings,
        lambda: start_spark(source, locations, settings, verbose),
        input_needs=_why_spark(source) if source is not None and inputs.needs_spark(source, settings) else None,
        model_needs=next(filter(None, reasons), None),
        in_memory=source is None,
    )


def start_spark(
    source: str | None, locations: Sequence[str], settings: Settings, verbose: bool = False
) -> "SparkSession":
    """The caller's session, or else an embedded one that can reach them all."""
    sources = [] if source is None else [source]
    delta = settings.format == "delta" or any(inputs.needs_delta(each, settings) for each in sources)
    conf = store.spark_conf(*sources, *locations, delta=delta)
    return get_session(conf | (SHORT_JOB if all(map(inputs.is_small, sources)) else {}), verbose)


def _why_spark(source: str) -> str:
    reason = store.needs_spark(source) if is_local(source) else None
    return reason or f"Only Spark can look for {source}, as a catalog table, a URI or a Delta table"
