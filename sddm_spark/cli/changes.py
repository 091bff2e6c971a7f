"""`sddm changes`: the changes that passed a test."""

import argparse

from sddm_spark.cli.showing import add_format, add_model, open_model, show, terminal_width
from sddm_spark.progress import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--since", metavar="PERIOD", help="Only the changes that began in this period or later.")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--themes", action="store_true", help="The changes of whole themes, in place of topics'.")
    which.add_argument("--group", metavar="NAME", help="Only those that this group drove or shares, with its shares.")
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.report import listing
    from sddm_spark.report.axis import first_period, read_axis
    from sddm_spark.report.changes import no_changes, unmeasured_notice
    from sddm_spark.report.formats import as_data
    from sddm_spark.report.terminal import changes_table
    from sddm_spark.report.text import printable

    store = open_model(arguments)
    if arguments.themes:
        rows, columns = listing.theme_change_rows(store, arguments.since), listing.THEME_CHANGE_COLUMNS
    else:
        rows = listing.change_rows(store, arguments.since, arguments.group)
        columns = listing.CHANGE_COLUMNS if arguments.group is None else listing.GROUP_CHANGE_COLUMNS
    axis = read_axis(store)
    if notice := unmeasured_notice(axis):
        log.warning("%s", notice)
    if arguments.format != "table":
        show(as_data(rows, columns, arguments.format))
    elif rows:
        show(changes_table(rows, terminal_width(), "theme" if arguments.themes else "topic"))
    elif arguments.themes:
        show("No theme of several topics changed. Leave out --themes for the topics' own changes.")
    elif arguments.group is not None and listing.change_rows(store, arguments.since):
        show(f"The group {printable(arguments.group)} drove none of the changes, and shares none.")
    else:
        show(no_changes(axis, first_period(store, arguments.since)))
