"""`sddm quality`: each topic's coherence and exclusivity."""

import argparse

from sddm_spark.cli.results import show_rows
from sddm_spark.cli.showing import add_format
from sddm_spark.cli.transform import add_model_and_input, model_and_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.validation.quality import topic_quality

    with model_and_input(arguments) as (store, table, options):
        rows = topic_quality(store, table, **options)
    show_rows(rows, arguments.format, {"coherence": ".1f", "npmi": ".3f", "exclusivity": ".2f"})
