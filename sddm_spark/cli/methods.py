"""`sddm methods`: a paragraph for a paper on how a model was made."""

import argparse

from sddm_spark.cli.showing import add_model, open_model, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark.validation.methods import methods

    show(methods(open_model(arguments)))
