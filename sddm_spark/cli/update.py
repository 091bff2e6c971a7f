"""`sddm update`: add new periods to a stored model."""

import argparse
from contextlib import ExitStack

from sddm_spark.cli.options import add_config, add_settings, given_settings
from sddm_spark.cli.running import add_summary, reported, start_spark, started
from sddm_spark.cli.showing import add_model
from sddm_spark.errors import UserError
from sddm_spark.progress import Stages
from sddm_spark.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("input", metavar="INPUT", help="The new documents, with or without the earlier ones.")
    parser.add_argument("--from", dest="start", metavar="PERIOD", help="Fit again from this period on.")
    parser.add_argument("--create", action="store_true", help="If there is no model yet, fit one with these settings.")
    add_config(parser)
    add_summary(parser)
    add_settings(parser, "settings; those that shape the tables must agree with the model's", Settings)


def run(arguments: argparse.Namespace) -> None:
    from sddm_spark import inputs
    from sddm_spark.store import open_store
    from sddm_spark.store.specification import Specification

    with reported(arguments) as report, ExitStack() as stack:
        stages, given = Stages(), given_settings(arguments, Settings)
        settings = _own_settings(given)
        inputs.check_source(arguments.input, settings)
        store = open_store(arguments.model, lambda: start_spark(arguments, arguments.model, settings), settings.format)
        creating = arguments.create and not store.exists()
        if creating and arguments.start:
            raise UserError(f"There is no model at {store.location} to replay. Leave out --from.")
        settings = Settings().replace(**given) if creating else Specification.of(store).for_update(given).settings
        with stages("starting"):
            from sddm_spark.pipeline.fit import fit, update

            engine = stack.enter_context(started(arguments, settings, arguments.model))
            if creating:
                table = inputs.open_source(engine, arguments.input, settings)
            else:
                table = inputs.open_feed(engine, arguments.input, settings, given)
        if creating:
            report(fit(table, given, store, False, stages))
        else:
            report(update(table, given, store, arguments.start, stages))


def _own_settings(given: dict) -> Settings:
    """This run's settings. The others make sense only together with the model's."""
    fixed = Settings().fixed()
    return Settings().replace(**{name: value for name, value in given.items() if name not in fixed})
