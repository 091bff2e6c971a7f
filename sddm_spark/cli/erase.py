"""`sddm erase`: remove documents' text and rare words from a stored model."""

import argparse

from sddm_spark.cli.transform import add_model_and_input, model_and_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_and_input(parser, "The documents to erase, with the columns that they were fitted with.", columns=False)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.erasure import erase
    from sddm_spark.report.text import counted

    with model_and_input(arguments) as (store, table, _):
        erased = erase(store, table)
    print(
        f"Erased {counted(erased['documents'], 'document')} from {store.location}: "
        f"{counted(erased['excerpts'], 'excerpt')}, {counted(erased['words'], 'rare word')}, "
        f"and {counted(erased['sampled'], 'row')} of its sample. Reports and copies of the model are not changed."
    )
