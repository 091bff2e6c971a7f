"""`sddm report`: a model as one HTML file."""

import argparse

from sddm_spark.cli.showing import add_model, open_model
from sddm_spark.progress import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--output", required=True, metavar="FILE.html", help="The file to write, or to replace.")
    parser.add_argument("--title", metavar="TEXT", help="The page's heading.")
    parser.add_argument(
        "--source", metavar="TEXT", help="The credit under each chart that is saved. Default: the title."
    )


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report.page import checked_target, write_report

    checked_target(arguments.output)  # before Spark is started for a model that needs it
    written = write_report(open_model(arguments), arguments.output, arguments.title, arguments.source)
    log.info("Wrote %s (%.1f MB). It opens in any browser, with no network.", written, written.stat().st_size / 1e6)
