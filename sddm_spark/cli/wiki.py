"""jobs/sddm_wiki.py: `sddm fit` with the settings for Wikipedia, which first builds the corpus if given page XML."""

import argparse
import dataclasses
import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sddm_spark.cli import add_verbosity, fit, guarded
from sddm_spark.cli.options import add_settings, given_settings
from sddm_spark.cli.repeats import Parser
from sddm_spark.engines.session import get_session
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings, read_toml, refuse_unknown
from sddm_spark.settings.fields import flag_of
from sddm_spark.settings.wiki import WikiSettings

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from sddm_spark.wiki.pages import Dump

# What conf/wiki.toml says, for a job that was shipped without it.
DEFAULTS = {"text_col": "text", "group_col": "category", "time_col": "month", "period": "month", "min_words": 10}

_WIKI_NAMES = [field.name for field in dataclasses.fields(WikiSettings)]


def main(argv: Sequence[str], default_config: str | Path) -> int:
    """Run the job. Flags override --config, which overrides `default_config`. Returns the exit status."""
    parser = Parser(
        prog="spark-submit jobs/sddm_wiki.py",
        description="Fit Wikipedia, from page XML or from a table of category, month and text.",
        allow_abbrev=False,
    )
    fit.add_arguments(parser)
    add_settings(parser, "building the corpus from page XML", WikiSettings)
    add_verbosity(parser)
    return guarded(lambda arguments: _run(arguments, Path(default_config)), parser.parse_args(argv))


def split_settings(arguments: argparse.Namespace, default_config: Path) -> tuple[dict[str, Any], WikiSettings]:
    """What is given for the fit, and the settings of the build."""
    given: dict[str, Any] = read_toml(default_config) if default_config.is_file() else dict(DEFAULTS)
    flags = {name: value for name, value in vars(arguments).items() if name in _WIKI_NAMES}
    given |= given_settings(arguments, Settings) | flags
    refuse_unknown(given, [field.name for field in dataclasses.fields(Settings)] + _WIKI_NAMES)
    wiki = WikiSettings(**{name: given.pop(name) for name in _WIKI_NAMES if name in given})
    return given, wiki


def _run(arguments: argparse.Namespace, default_config: Path) -> None:
    from sddm_spark.inputs import check_source, needs_delta
    from sddm_spark.store import spark_conf

    given, wiki = split_settings(arguments, default_config)
    settings = Settings(**given) if wiki.build_only else fit.precheck(given, arguments)
    source = arguments.input
    check_source(source, settings)
    others = [place for place in (wiki.corpus, wiki.category_graph, wiki.category_table, wiki.views) if place]
    delta = settings.format == "delta" or needs_delta(source, settings)
    spark = get_session(spark_conf(source, arguments.output, *others, delta=delta), arguments.verbose)

    from sddm_spark.wiki.pages import find_dump

    if dump := find_dump(spark, source):
        source = _build(spark, dump, wiki, arguments)
    elif flags := [
        flag_of(name) for name in _WIKI_NAMES if name in arguments or (name == "build_only" and wiki.build_only)
    ]:
        raise UserError(f"{flags[0]} is for building a corpus, but {source} is not page XML. Leave it out.")
    if not wiki.build_only:
        fit.fit_input(given, argparse.Namespace(**vars(arguments) | {"input": source}))


def _build(spark: "SparkSession", dump: "Dump", wiki: WikiSettings, arguments: argparse.Namespace) -> str:
    from sddm_spark.wiki.corpus import build_corpus
    from sddm_spark.wiki.saving import corpus_location

    if importlib.util.find_spec("mwparserfromhell") is None:
        raise UserError('Page XML needs mwparserfromhell. Install the "wiki" extra on the driver and the executors.')
    built = build_corpus(spark, dump, wiki, corpus_location(wiki.corpus, arguments.output), arguments.overwrite)
    print(built, flush=True)
    return built.location
