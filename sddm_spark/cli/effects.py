"""`sddm effects`: how topics' shares depend on other columns."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from sddm_spark.atomic import write_whole
from sddm_spark.cli.results import add_source, add_style, show_rows
from sddm_spark.cli.showing import add_format, show
from sddm_spark.cli.transform import add_model_and_input, model_and_input
from sddm_spark.errors import UserError
from sddm_spark.progress import log

if TYPE_CHECKING:
    from sddm_spark.effects.results import Findings

_INTERVAL = {"estimate": ".2f", "low": ".2f", "high": ".2f"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser)
    parser.add_argument("--formula", required=True, metavar="F", help='Such as "party * gender + s(date)".')
    add_source(parser)
    add_style(parser)
    parser.add_argument(
        "--at",
        action="append",
        metavar="COLUMN[=VALUE]",
        help="Instead, predict shares for this value, or for all of the column's. Repeat it for more.",
    )
    parser.add_argument("--plot", metavar="FILE.html", help="Also write the effects, or the predictions, as figures.")
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    import pyarrow.compute as pc

    from sddm_spark.effects.formula import parse
    from sddm_spark.effects.prevalence import estimate_effects
    from sddm_spark.report.page import checked_target
    from sddm_spark.report.text import printable

    parse(arguments.formula)  # before an engine is started
    target = None if arguments.plot is None else checked_target(arguments.plot)
    at: dict[str, list[str]] = {}
    for column, equals, value in (each.partition("=") for each in arguments.at or ()):
        at.setdefault(column, []).extend([value] if equals else [])
    with model_and_input(arguments) as (store, table, options):
        findings = estimate_effects(
            store, table, arguments.formula, arguments.source_col, at, arguments.style, **options
        )
    if target:
        _write_figures(findings, target)
    rows = findings.predictions if at else findings.effects
    if arguments.format == "table" and not at:
        rows = rows.filter(pc.not_equal(rows["term"], "Intercept")).sort_by("p_value")
        rows = rows.select([*rows.schema.names[:8], "named_by"])
    show_rows(rows, arguments.format, _INTERVAL | {"q_value": ".3f"})
    if arguments.format == "table":
        show("\n" + printable(findings.methods))


def _write_figures(findings: "Findings", target: Path) -> None:
    """One page that works offline."""
    from sddm_spark.effects.charts import plot_effects, plot_predictions, terms_of

    if len(findings.predictions):
        figures = [plot_predictions(findings.predictions)]
    else:
        figures = [plot_effects(findings.effects, term) for term in terms_of(findings.effects)]
    parts = [figure.to_html(full_html=False, include_plotlyjs=figure is figures[0]) for figure in figures]
    try:
        write_whole(target, '<!doctype html><meta charset="utf-8"><title>Effects</title>' + "".join(parts))
    except OSError as error:
        raise UserError(f"Cannot write {target}: {error.strerror}. Give --plot another place.") from None
    log.info("Wrote %s.", target)
