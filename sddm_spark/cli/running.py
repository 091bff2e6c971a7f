"""What `fit` and `update` share: starting Spark, and reporting how the run ended."""

import argparse
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sddm_spark import inputs
from sddm_spark.engines.session import SHORT_JOB, get_session
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from sddm_spark.pipeline.summary import Summary


def add_summary(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--summary", metavar="FILE", help="Write a JSON summary of the run, also if it fails.")


def start_spark(arguments: argparse.Namespace, model: str, settings: Settings) -> "SparkSession":
    from sddm_spark.store import spark_conf

    delta = settings.format == "delta" or inputs.needs_delta(arguments.input, settings)
    conf = spark_conf(arguments.input, model, delta=delta)
    return get_session(conf | (SHORT_JOB if inputs.is_small(arguments.input) else {}), arguments.verbose)


@contextmanager
def reported(arguments: argparse.Namespace) -> Iterator[Callable[["Summary"], None]]:
    """Gives the function that prints and saves a summary. The file says `running` until then, as after a kill."""
    path = getattr(arguments, "summary", None)

    def report(summary: "Summary") -> None:
        _save(path, {"status": "ok", **summary.as_dict()})
        print(summary, flush=True)

    _save(path, {"status": "running"})
    try:
        yield report
    except BrokenPipeError:
        raise
    except Exception as error:
        _save(path, {"status": "refused" if isinstance(error, UserError) else "failed", "error": str(error)[:2000]})
        raise


def _save(path: str | None, summary: dict[str, Any]) -> None:
    if path is None:
        return
    if "://" in path or not path.endswith(".json"):
        raise UserError(f"--summary must be a local file whose name ends in .json, not {path!r}.")
    target = Path(path).expanduser()
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(json.dumps(summary, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
        partial.replace(target)
    except OSError as error:
        raise UserError(f"Cannot write the summary {path}: {error.strerror}. Check --summary.") from None
