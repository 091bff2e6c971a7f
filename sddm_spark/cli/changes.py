"""`sddm changes`: the changes that passed a test."""

import argparse

from sddm_spark.cli.showing import add_format, add_model, open_model, show, terminal_width
from sddm_spark.progress import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--since", metavar="PERIOD", help="Only the changes that began in this period or later.")
    parser.add_argument("--until", metavar="PERIOD", help="Only those that began in this period or earlier.")
    parser.add_argument("--style", action="store_true", help="Also those of topics of style, such as turns of phrase.")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--themes", action="store_true", help="The changes of whole themes, in place of topics'.")
    which.add_argument("--group", metavar="NAME", help="Only those that this group drove or shares, with its shares.")
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report.change_listing import Selection
    from sddm_spark.report.changes import no_changes, unmeasured_notice, untestable
    from sddm_spark.report.formats import as_data
    from sddm_spark.report.terminal import changes_table
    from sddm_spark.report.text import counted, printable

    store = open_model(arguments)
    chosen = Selection(store, arguments.since, arguments.until, arguments.group, arguments.style, arguments.themes)
    if notice := unmeasured_notice(chosen.axis):
        log.warning("%s", notice)
    if chosen.of_style:
        log.info("Not shown: %s in topics of style. Add --style to list them.", counted(chosen.of_style, "change"))
    if arguments.format != "table":
        show(as_data(chosen.rows(), chosen.columns, arguments.format))
    elif chosen.events:
        show(changes_table(chosen.events, terminal_width()))
    elif arguments.themes and not untestable(chosen.axis):
        show("No theme of several topics changed. Leave out --themes for the topics' own changes.")
    elif chosen.overall:
        show(f"The group {printable(arguments.group)} drove none of the changes, and shares none.")
    else:
        show(no_changes(chosen.axis, *chosen.span))
