"""What the commands that show a model share: opening it, and printing."""

import argparse
import io
import shutil
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sddm_spark.store import Store


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="The folder, URI or catalog schema of a fitted model.")


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table", help="Default: table.")


def open_model(arguments: argparse.Namespace) -> "Store":
    """The model's store, which starts Spark only if it cannot be read without."""
    from sddm_spark.engines.session import get_session
    from sddm_spark.store import open_store, spark_conf

    return open_store(arguments.model, lambda: get_session(spark_conf(arguments.model), arguments.verbose))


def show(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # a file or pipe otherwise gets the system's code page
    encoding = sys.stdout.encoding or "utf-8"
    if text:
        print(text.encode(encoding, "replace").decode(encoding), flush=True)


def terminal_width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None
