"""`sddm fit`: find the topic trajectories of a collection of documents."""

import argparse
from contextlib import ExitStack
from typing import Any

from sddm_spark.cli.options import add_config, add_settings, given_settings
from sddm_spark.cli.running import add_summary, reported, start_spark, started
from sddm_spark.progress import Stages
from sddm_spark.settings import Settings
from sddm_spark.settings.cleaning import CleaningSettings
from sddm_spark.settings.embedding import EmbeddingSettings
from sddm_spark.settings.inputs import InputSettings
from sddm_spark.settings.method import MethodSettings
from sddm_spark.settings.run import RunSettings
from sddm_spark.settings.text import TextSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="A file, folder, glob, URI or catalog table.")
    parser.add_argument("--output", metavar="MODEL", required=True, help="A folder, a URI, or catalog:SCHEMA.")
    parser.add_argument("--overwrite", action="store_true", help="Replace the model that is there.")
    add_config(parser)
    add_summary(parser)
    for title, area in (
        ("input", InputSettings),
        ("cleaning", CleaningSettings),
        ("text", TextSettings),
        ("embeddings", EmbeddingSettings),
        ("topics", MethodSettings),
        ("run", RunSettings),
    ):
        add_settings(parser, title, area)


def run(arguments: argparse.Namespace) -> None:
    fit_input(given_settings(arguments, Settings), arguments)


def precheck(given: dict[str, Any], arguments: argparse.Namespace) -> Settings:
    """Refuse all that can be known to be wrong before an engine starts."""
    from sddm_spark import inputs
    from sddm_spark.curation.guides import read_guides
    from sddm_spark.store import open_store
    from sddm_spark.store.locations import is_local
    from sddm_spark.store.specification import refuse_existing
    from sddm_spark.text.wordlist import read_words

    settings = Settings().replace(**given)
    inputs.check_source(arguments.input, settings)
    if settings.vocabulary:
        read_words(settings.vocabulary)
    if settings.guide:
        read_guides(settings.guide)
    store = open_store(arguments.output, lambda: start_spark(arguments, arguments.output, settings), settings.format)
    if is_local(arguments.output) and not arguments.overwrite:
        refuse_existing(store)
    return settings


def fit_input(given: dict[str, Any], arguments: argparse.Namespace) -> None:
    with reported(arguments) as report, ExitStack() as stack:
        stages = Stages()
        with stages("starting"):
            from sddm_spark import inputs
            from sddm_spark.pipeline.fit import fit
            from sddm_spark.store import open_store

            settings = precheck(given, arguments)
            if not settings.vocabulary and (word_list := inputs.source_vocabulary(arguments.input)):
                given = given | {"vocabulary": word_list}
            engine = stack.enter_context(started(arguments, settings, arguments.output))
            table = inputs.open_source(engine, arguments.input, settings)
        store = open_store(
            arguments.output, lambda: start_spark(arguments, arguments.output, settings), settings.format
        )
        report(fit(table, given, store, arguments.overwrite, stages))
