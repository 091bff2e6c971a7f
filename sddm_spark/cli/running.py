"""What the commands that read documents share: starting an engine, and reporting how a run ended."""

import argparse
import dataclasses
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sddm_spark.atomic import write_whole
from sddm_spark.cli.options import add_settings
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.settings.run import EngineSettings

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from sddm_spark.engines.base import Engine
    from sddm_spark.pipeline.summary import Summary


def add_summary(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--summary", metavar="FILE", help="Write a JSON summary of the run, also if it fails.")


def add_engine(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, "engine", EngineSettings)


@contextmanager
def started(arguments: argparse.Namespace, settings: Settings, *locations: str) -> Iterator["Engine"]:
    """The engine for `arguments.input`, and for the models or outputs at `locations`."""
    from sddm_spark.starting import start_engine

    names = {field.name for field in dataclasses.fields(EngineSettings)}
    flags = {name: value for name, value in vars(arguments).items() if name in names}
    engine = start_engine(arguments.input, locations, settings.replace(**flags), arguments.verbose)
    try:
        yield engine
    finally:
        engine.stop()


def start_spark(arguments: argparse.Namespace, model: str, settings: Settings) -> "SparkSession":
    """For a store, which calls it only if it cannot do without."""
    from sddm_spark import starting

    return starting.start_spark(arguments.input, [model], settings, arguments.verbose)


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
    except (Exception, KeyboardInterrupt) as error:
        message = str(error) or type(error).__name__
        _save(path, {"status": "refused" if isinstance(error, UserError) else "failed", "error": message[:2000]})
        raise


def _save(path: str | None, summary: dict[str, Any]) -> None:
    if path is None:
        return
    if "://" in path or not path.endswith(".json"):
        raise UserError(f"--summary must be a local file whose name ends in .json, not {path!r}.")
    try:
        write_whole(Path(path).expanduser(), json.dumps(summary, indent=2, ensure_ascii=False) + "\n")
    except OSError as error:
        raise UserError(f"Cannot write the summary {path}: {error.strerror}. Check --summary.") from None
