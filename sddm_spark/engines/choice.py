"""Which engine a command runs on."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from sddm_spark.engines.session import get_session, missing_for_spark
from sddm_spark.errors import UserError
from sddm_spark.platforms import spark_is_provided
from sddm_spark.settings.run import EngineSettings

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from sddm_spark.engines.base import Engine


def choose_engine(
    settings: EngineSettings,
    spark: Callable[[], "SparkSession"] = get_session,
    *,
    input_needs: str | None = None,
    model_needs: str | None = None,
    in_memory: bool = False,
) -> "Engine":
    """The engine that `settings.engine` names. `auto` is the caller's Spark if there is one, and else local.

    Args:
        spark: gives the session, and is called only if Spark is chosen.
        input_needs: why only Spark can read the input, if so.
        model_needs: the same of the model. The local engine can still do the work, while Spark stores the tables.
        in_memory: whether the documents are in this process already, and so would gain nothing from a cluster.
    """
    if settings.engine == "local" and input_needs:
        raise UserError(f"{input_needs}. Leave out --engine local.")
    if (needs := input_needs or model_needs) and not spark_is_provided() and (missing := missing_for_spark()):
        raise UserError(f"{needs}. {missing}")
    wants_spark = bool(input_needs) or (not in_memory and (bool(model_needs) or spark_is_provided()))
    if settings.engine == "spark" or (settings.engine == "auto" and wants_spark):
        from sddm_spark.engines.spark import SparkEngine

        return SparkEngine(spark(), settings.tasks)
    from sddm_spark.engines.local import LocalEngine

    return LocalEngine(settings.tasks, settings.memory << 20)
