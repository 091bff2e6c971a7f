"""`sddm check`: show what is understood of an input, before anyone pays for a fit."""

import argparse

from sddm_spark.cli.options import add_config, add_settings, given_settings
from sddm_spark.cli.running import started
from sddm_spark.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="A file, folder, glob, URI or catalog table.")
    parser.add_argument("--output", metavar="MODEL", help="Ignored, so that a `fit` command can be checked as it is.")
    parser.add_argument("--overwrite", action="store_true", help="Ignored too.")
    add_config(parser)
    add_settings(parser, "settings, as for fit", Settings)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark import inputs
    from sddm_spark.cli import findings
    from sddm_spark.text.wordlist import read_words

    source, settings = arguments.input, Settings().replace(**given_settings(arguments, Settings))
    inputs.check_source(source, settings)
    word_list = settings.vocabulary or inputs.source_vocabulary(source)
    words = read_words(word_list) if word_list else None
    with started(arguments, settings) as engine:
        findings.show(*inputs.open_described(engine, source, settings), settings, words)
