"""`sddm check`: show what is understood of an input, before anyone pays for a fit."""

import argparse
import itertools
import statistics
import sys
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from sddm_spark import inputs, periods
from sddm_spark.cli.options import add_config, add_settings, given_settings
from sddm_spark.engines.session import get_session
from sddm_spark.inputs.preview import sample_rows, undated_examples
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_TEXT_SAMPLE = 10_000  # documents


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="A file, folder, glob, URI or catalog table.")
    parser.add_argument("--output", metavar="MODEL", help="Ignored, so that a `fit` command can be checked as it is.")
    parser.add_argument("--overwrite", action="store_true", help="Ignored too.")
    add_config(parser)
    add_settings(parser, "settings, as for fit", Settings)


def run(arguments: argparse.Namespace) -> None:
    """Each finding is printed once known, so that a refusal comes after whatever led up to it."""
    from sddm_spark.store import spark_conf
    from sddm_spark.text.wordlist import read_words

    source, settings = arguments.input, Settings().replace(**given_settings(arguments, Settings))
    inputs.check_source(source, settings)
    if settings.until is not None:
        periods.check_label(settings.until, settings.period or "month", "--until")
    word_list = settings.vocabulary or inputs.source_vocabulary(source)
    words = read_words(word_list) if word_list else None
    spark = get_session(spark_conf(source, delta=inputs.needs_delta(source, settings)), arguments.verbose)
    table, kind = inputs.open_described(spark, source, settings)
    _say("Format", kind)
    settings = inputs.resolve(table, settings)
    _show_columns(table, settings)
    last = settings.until and periods.check_label(settings.until, str(settings.period), "--until")
    survey = inputs.survey(table, settings)
    documents = inputs.documents(table, settings, last=last)
    causes = Counter({row[0]: row[1] for row in documents.groupBy("drop").count().collect()})
    total, kept = causes.total(), causes.pop(None, 0)
    _show_rows(table, settings, survey, kept, causes)
    _show_partitions(survey, settings, last)
    _say("Sample", *(" | ".join(row) for row in sample_rows(table, settings)))
    for warning in _warnings(survey, settings, last):
        _say("Warning", warning)
    inputs.refuse_losses(causes, total, settings, inputs.ADVICE)
    if kept:
        _check_text(documents, words, settings, kept, causes)


def _show_columns(table: "DataFrame", settings: Settings) -> None:
    roles = {"text": settings.text_col, "group": settings.group_col, "time": settings.time_col, "id": settings.id_col}
    _say("Columns", ", ".join(f"{role} = {name}" for role, name in roles.items()), f"of {_some(table.columns, 20)}")
    _say("Times", f"read as {settings.time_format}; those with a zone are dated in {settings.time_zone}")


def _show_rows(table: "DataFrame", settings: Settings, survey: inputs.Survey, kept: int, causes: Counter[str]) -> None:
    rows = sum(survey.rows.values()) + sum(survey.undated.values())
    lines = [f"{rows:,} read; {kept:,} documents kept, {causes.total():,} dropped"]
    lines += [f"{count:,} {cause}. {inputs.ADVICE[cause]}" for cause, count in sorted(causes.items())]
    if set(survey.undated) - {"null_time"}:
        lines.append(f"Times with no period: {_some(map(repr, undated_examples(table, settings)), 5)}")
    _say("Rows", *lines)


def _show_partitions(survey: inputs.Survey, settings: Settings, last: str | None) -> None:
    labels = list(survey.rows)
    lines = [f"{len(labels):,} by {settings.period}, {labels[0]} to {labels[-1]}; {_spread(survey.rows.values())} rows"]
    if gaps := _gaps(labels):
        lines.append(f"Gaps: {_some(gaps, 8)}")
    if last and (later := sum(count for label, count in survey.rows.items() if label > last)):
        lines.append(f"After {last}, and left out by --until: {later:,} rows")
    _say("Periods", *lines)
    sizes: Counter[str] = Counter()
    for (_, group), count in survey.partitions.items():
        sizes[group] += count
    if sizes:
        _say("Groups", f"{len(sizes):,}: {_some((f'{group} ({size:,})' for group, size in sizes.most_common()), 12)}")
        _say("Partitions", f"{len(survey.partitions):,}; {_spread(survey.partitions.values())} documents")


def _gaps(labels: list[str]) -> list[str]:
    spans = [(periods.next_label(one), periods.previous_label(other)) for one, other in itertools.pairwise(labels)]
    return [first if first == last else f"{first} to {last}" for first, last in spans if first <= last]


def _warnings(survey: inputs.Survey, settings: Settings, last: str | None) -> list[str]:
    warnings = [advice] if (advice := inputs.advice_on_period(survey, settings)) else []
    if len(survey.rows) == 1:
        warnings.append("All documents are in one period, so no topic can change. Check --time-col and --period.")
    if last and last < min(survey.rows):
        warnings.append(f"No document is as early as {last}. Give a later --until.")
    return warnings


def _check_text(
    documents: "DataFrame", words: list[str] | None, settings: Settings, kept: int, lost: Counter[str]
) -> None:
    """Run the text stage on a sample, and refuse what a fit would refuse."""
    from sddm_spark.pipeline.encoding import ADVICE, encode
    from sddm_spark.pipeline.vocabulary import learn_vocabulary

    sample, scope = documents.where("`drop` IS NULL"), "all documents"
    if kept > _TEXT_SAMPLE:
        sample, scope = sample.sample(_TEXT_SAMPLE / kept, seed=settings.seed), f"about {_TEXT_SAMPLE:,} documents"
    vocabulary = words or learn_vocabulary(sample, settings, [])
    origin = "supplied, starting" if words else f"learned from {scope}, commonest first"
    _say("Words", f"{len(vocabulary):,} {origin}: {_some(vocabulary, 20)}")
    encoded = encode(sample, vocabulary, settings, supplied=words is not None)
    causes = Counter({row[0]: row[1] for row in encoded.groupBy("drop").count().collect()})
    total, usable = causes.total(), causes.pop(None, 0)
    unit = "passages" if settings.passage_words else "documents"
    lines = [f"{count:,} {cause}. {ADVICE[cause]}" for cause, count in sorted(causes.items())]
    _say("Text", f"{usable:,} of {total:,} {unit} tried have enough known words", *lines)
    expected = Counter({cause: round(count * kept / total) for cause, count in causes.items()})
    inputs.refuse_losses(lost + expected, kept + lost.total(), settings, inputs.ADVICE | ADVICE)


def _spread(counts: Iterable[int]) -> str:
    ordered = sorted(counts)
    return f"least {ordered[0]:,}, median {statistics.median_low(ordered):,}, most {ordered[-1]:,}"


def _some(items: Iterable[str], most: int) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def _say(title: str, *lines: str) -> None:
    """Print under a title. Control characters in the user's text would otherwise reach the terminal."""
    encoding = sys.stdout.encoding or "utf-8"
    for heading, line in zip(itertools.chain([title], itertools.repeat("")), lines, strict=False):
        printable = "".join(character if character.isprintable() else " " for character in line)
        print(f"{heading:<12}{printable}".encode(encoding, "replace").decode(encoding), flush=True)
