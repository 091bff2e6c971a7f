"""`sddm transform`: add topic proportions to documents."""

import argparse
from typing import TYPE_CHECKING, Any

from sddm_spark import inputs
from sddm_spark.cli.topics import add_model
from sddm_spark.engines.session import get_session
from sddm_spark.progress import log
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of
from sddm_spark.settings.inputs import INPUT_FORMATS, TIME_FORMATS

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

    from sddm_spark.store import Store

_COLUMN_OPTIONS = {
    "text_col": "Column of text, of tokens, or of word counts.",
    "time_col": "Column of dates or times, or `none` to leave the documents undated.",
    "time_format": f"One of {', '.join(TIME_FORMATS)}.",
    "time_zone": "Zone whose calendar dates the times that have a zone.",
}
_FILE_OPTIONS = {
    "input_format": f"One of {', '.join(INPUT_FORMATS)}.",
    "encoding": "Code page of files that are not Unicode, such as cp1251.",
    "delimiter": "Character between CSV fields, or `tab`.",
    "sheet": "Name of the Excel sheet.",
}


def add_model_and_input(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("input", metavar="INPUT", help="A file, folder, glob, URI or catalog table.")
    sections = {"columns, if not as in the fit": _COLUMN_OPTIONS, "files, if not rightly detected": _FILE_OPTIONS}
    for title, options in sections.items():
        section = parser.add_argument_group(title)
        for name, text in options.items():
            section.add_argument(flag_of(name), metavar="TEXT", default=argparse.SUPPRESS, help=text)


def open_model_and_input(
    arguments: argparse.Namespace, *outputs: str, delta: bool = False
) -> tuple["Store", "DataFrame", dict[str, Any]]:
    """The model, the input and the column options, in a session that can also reach `outputs`."""
    from sddm_spark.store import open_store, spark_conf
    from sddm_spark.store.specification import Specification

    given = {name: value for name, value in vars(arguments).items() if name in _COLUMN_OPTIONS | _FILE_OPTIONS}
    settings = Settings(**given)
    inputs.check_source(arguments.input, settings)
    delta = delta or inputs.needs_delta(arguments.input, settings)
    conf = spark_conf(arguments.model, arguments.input, *outputs, delta=delta)
    store = open_store(arguments.model, lambda: get_session(conf, arguments.verbose))
    settings = Specification.of(store).settings.replace(**given)
    table = inputs.open_source(get_session(conf, arguments.verbose), arguments.input, settings)
    return store, table, {name: value for name, value in given.items() if name in _COLUMN_OPTIONS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser)
    parser.add_argument("--output", required=True, metavar="TABLE", help="A folder, a URI or catalog:SCHEMA.TABLE.")
    parser.add_argument("--format", choices=("parquet", "delta"), help="Default: parquet, or delta in a catalog.")
    parser.add_argument("--overwrite", action="store_true", help="Replace an earlier output of this command.")


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report.text import counted
    from sddm_spark.scoring import transform
    from sddm_spark.scoring.output import Output, check_output

    check_output(arguments.output, arguments.overwrite, arguments.input, arguments.model)
    store, table, options = open_model_and_input(arguments, arguments.output, delta=arguments.format == "delta")
    output = Output.claim(table.sparkSession, arguments.output, arguments.format, arguments.overwrite)
    scored = transform(store, table, **options)
    log.info("Scoring the documents.")
    output.write(scored)
    rows, known = output.read().selectExpr("count(*)", "count(leading_topic)").collect()[0]
    log.info("Wrote %s to %s (%s).", counted(rows, "document"), arguments.output, output.format)
    if known < rows:
        log.warning("No known words, and so null topics: %s.", counted(rows - known, "document"))
