"""`sddm intrusion`: a word-intrusion sheet, and its scoring."""

import argparse

from sddm_spark.cli.results import show_rows
from sddm_spark.cli.showing import add_model, open_model, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="Another gives other intruders. Default: 0.")
    parser.add_argument("--score", metavar="SHEETS", help="Instead, score a filled sheet, or a folder of them.")
    parser.add_argument("--format", choices=("table", "json", "csv"), help="Default: csv, or table for the scores.")


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.engines.local import LocalEngine
    from sddm_spark.inputs import open_source
    from sddm_spark.settings import Settings
    from sddm_spark.validation.intrusion import OWN_WORDS, intrusion_sheet, score_intrusion

    store = open_model(arguments)
    if arguments.score is None:
        show_rows(intrusion_sheet(store, arguments.seed), arguments.format or "csv", {})
        return
    scores = score_intrusion(store, open_source(LocalEngine(), arguments.score, Settings()))
    show_rows(scores, arguments.format or "table", {"precision": ".2f"})
    if arguments.format in (None, "table"):
        mean, chance = scores["precision"].to_numpy().mean(), 1 / (OWN_WORDS + 1)
        show(f"\nThe mean precision is {mean:.2f}. Guessing gives {chance:.2f}.")
