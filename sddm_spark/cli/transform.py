"""`sddm transform`: add topic proportions to documents."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from sddm_spark.cli import running
from sddm_spark.cli.showing import add_model
from sddm_spark.progress import log
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of
from sddm_spark.settings.inputs import INPUT_FORMATS, TIME_FORMATS

if TYPE_CHECKING:
    from sddm_spark.engines.base import Rows
    from sddm_spark.engines.spark import SparkRows
    from sddm_spark.store import Store

_COLUMN_OPTIONS = {
    "text_col": "Column of text, of tokens, or of word counts. Repeat it to join several.",
    "embedding_col": "Column of the documents' own vectors.",
    "time_col": "Column of dates or times, or `none`. Only evaluate reads times.",
    "time_format": f"One of {', '.join(TIME_FORMATS)}.",
    "time_zone": "Zone whose calendar dates the times that have a zone.",
}
_FILE_OPTIONS = {
    "input_format": f"One of {', '.join(INPUT_FORMATS)}.",
    "encoding": "Code page of files that are not Unicode, such as cp1251.",
    "delimiter": "Character between CSV fields, or `tab`.",
    "sheet": "Name of the Excel sheet.",
}


def add_model_and_input(
    parser: argparse.ArgumentParser, about: str = "A file, folder, glob, URI or catalog table.", columns: bool = True
) -> None:
    add_model(parser)
    parser.add_argument("input", metavar="INPUT", help=about)
    sections = {"columns, if not as in the fit": _COLUMN_OPTIONS} if columns else {}
    for title, options in (sections | {"files, if not rightly detected": _FILE_OPTIONS}).items():
        section = parser.add_argument_group(title)
        for name, text in options.items():
            action = "append" if name == "text_col" else "store"
            section.add_argument(flag_of(name), action=action, metavar="TEXT", default=argparse.SUPPRESS, help=text)
    running.add_engine(parser)


@contextmanager
def model_and_input(
    arguments: argparse.Namespace, *outputs: str, format: str | None = None
) -> Iterator[tuple["Store", "Rows", dict[str, Any]]]:
    """The model, the input and the column options, in an engine that can also write `outputs` in `format`."""
    from sddm_spark import inputs, starting
    from sddm_spark.store import open_store
    from sddm_spark.store.specification import Specification

    given = {name: value for name, value in vars(arguments).items() if name in _COLUMN_OPTIONS | _FILE_OPTIONS}
    settings, locations = Settings(**given, format=format), [arguments.model, *outputs]
    inputs.check_source(arguments.input, settings)
    store = open_store(
        arguments.model, lambda: starting.start_spark(arguments.input, locations, settings, arguments.verbose)
    )
    fitted = Specification.of(store).settings
    options = {name: value for name, value in given.items() if name in _COLUMN_OPTIONS}
    with running.started(arguments, settings, *locations) as engine:
        yield store, inputs.open_like_fit(engine, arguments.input, fitted.replace(**given), given), options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser)
    parser.add_argument("--output", required=True, metavar="TABLE", help="A folder, a URI or catalog:SCHEMA.TABLE.")
    parser.add_argument("--format", choices=("parquet", "delta"), help="Default: parquet, or delta in a catalog.")
    parser.add_argument("--overwrite", action="store_true", help="Replace an earlier output of this command.")


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report.text import counted
    from sddm_spark.scoring import paced, transform, transform_frame
    from sddm_spark.scoring.output import Output, check_output

    check_output(arguments.output, arguments.overwrite, arguments.input, arguments.model)
    with model_and_input(arguments, arguments.output, format=arguments.format) as (store, table, options):
        spark = table.engine.spark
        output = Output.claim(spark, arguments.output, arguments.format, arguments.overwrite)
        with paced(store, table, options) as given:
            if spark is None:
                rows, known = output.write_rows(transform(store, given, **options))
            else:
                rows, known = output.write_frame(transform_frame(store, cast("SparkRows", given).frame, **options))
    log.info("Wrote %s to %s (%s).", counted(rows, "document"), arguments.output, output.format)
    if known < rows:
        log.warning("No word of any topic, and so null topics: %s.", counted(rows - known, "document"))
