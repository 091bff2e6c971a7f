"""`sddm contrast`: how two sides word the same topic."""

import argparse
import textwrap
from itertools import groupby
from operator import itemgetter
from typing import Any

from sddm_spark.cli.results import add_source, add_style, footnote, marked, show_rows
from sddm_spark.cli.showing import add_format, show, terminal_width
from sddm_spark.cli.transform import add_model_and_input, model_and_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser)
    parser.add_argument("--by", required=True, metavar="COLUMN", help="Column that gives a document's side.")
    parser.add_argument("--topic", type=int, metavar="N", help="The topic's id. Default: every subject.")
    parser.add_argument("--sides", nargs=2, metavar="VALUE", help="The two to compare, if the column has more.")
    add_source(parser)
    add_style(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.effects.contrast import contrast_words

    with model_and_input(arguments) as (store, table, options):
        chosen = arguments.by, arguments.topic, arguments.sides, arguments.source_col, arguments.style
        words = contrast_words(store, table, *chosen, **options)
    if arguments.format == "table":
        show(_account(words.to_pylist(), arguments.topic is not None))
    else:
        show_rows(words, arguments.format, {})


def _account(words: list[dict[str, Any]], in_full: bool) -> str:
    """Each topic in which a word passed the test; or, `in_full`, the one topic whether any did or not."""
    from sddm_spark.effects.results import FINDING
    from sddm_spark.report.formats import as_table
    from sddm_spark.report.text import counted, printable

    passed = {row["topic_id"] for row in words if row["q_value"] < FINDING}
    blocks = []
    for (topic_id, label, side), own in groupby(words, itemgetter("topic_id", "label", "side")):
        rows = list(own)
        if in_full or topic_id in passed:
            formats = {"word": "", "rate": ".1f", "other_rate": ".1f", "q_value": ".3f"}
            columns = {name: [format(row[name], digits) for row in rows] for name, digits in formats.items()}
            lines = [
                printable(f"#{topic_id} {marked(rows[0], label)}: {side}"),
                as_table(columns, set(formats) - {"word"}),
            ]
            if passage := rows[0]["passage"]:
                lines.append(textwrap.fill(f'"{passage}"', terminal_width() or 100))
            blocks.append("\n".join(lines))
    compared = counted(len({row["topic_id"] for row in words}), "topic")
    summary = f"The wording differs in {len(passed)} of {compared} (q < {FINDING})."
    if blocks:
        summary += " Rates are per 1,000 of a side's words in the topic."
    elif words:
        nearest = min(words, key=lambda row: (row["q_value"], -row["t"]))["topic_id"]
        summary += f" To see the one that comes nearest, give --topic {nearest}."
    return "\n\n".join([*blocks, summary]) + footnote(row for row in words if in_full or row["topic_id"] in passed)
