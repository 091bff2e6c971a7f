"""Find the caller's Spark session, or start a quiet one."""

import importlib.metadata
import importlib.util
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sddm_spark.engines.quota import quota
from sddm_spark.errors import UserError
from sddm_spark.platforms import on_databricks
from sddm_spark.progress import log

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

JAVA = "Java 25 (17 or 21 before Spark 4.2)"
# On a job of a minute or two, the JVM's optimising compiler takes more processor time than it saves.
SHORT_JOB = {
    "spark.driver.extraJavaOptions": "-XX:+UseParallelGC -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"
}


def missing_for_spark() -> str | None:
    """What this machine lacks to start a Spark of its own, and the cure; None if nothing."""
    if importlib.util.find_spec("pyspark") is None:
        return f'pyspark is not installed. Run through spark-submit, or install the "local" extra and {JAVA}.'
    home = os.environ.get("JAVA_HOME")
    if home and not shutil.which("java", path=str(Path(home) / "bin")):
        return f"JAVA_HOME is {home}, which has no bin/java. Point it at {JAVA}, or unset it."
    if not home and not shutil.which("java"):
        return f"Spark needs Java, and none was found. Install {JAVA}, or set JAVA_HOME."
    return None


def get_session(conf: Mapping[str, str] | None = None, verbose: bool = False) -> "SparkSession":
    """The active session, else spark-submit's or Spark Connect's, else an embedded one that also has `conf`."""
    if importlib.util.find_spec("pyspark") is None:
        raise UserError(missing_for_spark())
    from pyspark.errors import PySparkException
    from pyspark.sql import SparkSession

    with suppress(PySparkException):
        return SparkSession.active()  # unlike getActiveSession, from any thread
    builder = SparkSession.builder
    if "SPARK_REMOTE" in os.environ or on_databricks():
        return builder.getOrCreate()
    if "PYSPARK_GATEWAY_PORT" in os.environ:  # spark-submit has started the JVM, with the user's settings
        for key, value in _submitted_conf(verbose).items():
            builder = builder.config(key, value)
        return builder.getOrCreate()
    if missing := missing_for_spark():
        raise UserError(missing)
    log.info("Starting Spark")
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    for key, value in {**_embedded_conf(), **(conf or {})}.items():
        builder = builder.config(key, value)
    if verbose:
        return builder.getOrCreate()
    with _quiet_start():
        return builder.getOrCreate()


def cores() -> int:
    """How many this process can keep busy: those that it may run on, or fewer in a container with a quota."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(visible, quota() or visible)


def _embedded_conf() -> dict[str, str]:
    return {
        "spark.master": f"local[{cores()}]",
        "spark.app.name": "sddm",
        "spark.driver.memory": os.environ.get("SPARK_DRIVER_MEMORY", "3g"),
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
        "spark.python.daemon.module": "sddm_spark.engines.daemon",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": str(cores()),
        "spark.sql.session.timeZone": "UTC",
    }


def _submitted_conf(verbose: bool) -> dict[str, str]:
    """A job that creates spark-submit's session may quieten it, and show its workers where the package is."""
    # Without this, a kept table has 200 partitions however small it is.
    conf = {"spark.sql.optimizer.canChangeCachedPlanOutputPartitioning": "true"}
    if not verbose:
        conf["spark.log.level"] = "WARN"
    checkout = Path(__file__).resolve().parents[2]
    if (checkout / "pyproject.toml").is_file() and not any(importlib.metadata.distributions(name="sddm-spark")):
        conf["spark.executorEnv.PYTHONPATH"] = str(checkout)
    return conf


@contextmanager
def _quiet_start() -> Iterator[None]:
    """Give the JVM a temporary file as its standard error, and quote the file if it fails to start.

    The JVM's and Ivy's start-up lines do not pass through log4j, so no log level can hide them.
    """
    sys.stderr.flush()
    saved = os.dup(1), os.dup(2)
    with tempfile.TemporaryFile() as noise:
        try:
            sys.stdout.flush()
            os.dup2(noise.fileno(), 1)
            os.dup2(noise.fileno(), 2)
            yield
        except Exception as error:
            noise.seek(0)
            last = "\n".join(noise.read().decode(errors="replace").strip().splitlines()[-6:]) or str(error)
            raise UserError(f"Spark did not start. It needs {JAVA}; --verbose shows all.\n{last}") from error
        finally:
            for target, original in enumerate(saved, start=1):
                os.dup2(original, target)
                os.close(original)
