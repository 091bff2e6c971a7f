"""What `sddm check` prints. Each finding comes once it is known, so that a refusal follows what led up to it."""

import itertools
import statistics
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from sddm_spark import inputs, periods
from sddm_spark.cleaning import preview
from sddm_spark.engines.base import Rows
from sddm_spark.inputs.candidates import likely_source
from sddm_spark.inputs.preview import sample_rows, undated_examples
from sddm_spark.pipeline import copies, encoding, trial
from sddm_spark.pipeline.cleaning import learn_cleaning
from sddm_spark.pipeline.documents import documents_of
from sddm_spark.pipeline.embedding import learn_embedding
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.pipeline.vocabulary import learn_vocabulary
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification
from sddm_spark.text.languages import UNSPACED_LANGUAGES, named

_SHORT_DOCUMENT = 30  # words
_USE_AN_EMBEDDER = (
    'An embedder finds better topics in such short text: install the "embed" extra, '
    "and add --embedder Xenova/all-MiniLM-L6-v2."
)


def show(table: Rows, kind: str, settings: Settings, words: list[str] | None) -> None:
    """Describe a table of that `kind`, and refuse what a fit would refuse. `words` is a supplied vocabulary."""
    _say("Format", kind)
    settings = inputs.resolve(table, settings)
    _show_columns(table, settings)
    last = settings.until and periods.check_label(settings.until, settings.period, "--until")
    counts = inputs.count_rows(table, settings)
    labels = [label for label in counts.rows if not last or label <= last]
    documents = documents_of(table, settings, labels) if labels else None
    kept, lost = _kept_and_lost(documents) if documents else (0, Counter())
    lost.update(counts.undated)
    _show_rows(table, settings, counts, kept, lost)
    _show_partitions(counts, settings, last)
    _say("Sample", *(" | ".join(row) for row in sample_rows(table, settings)))
    for warning in _warnings(counts, settings, last):
        _say("Warning", warning)
    inputs.refuse_losses(lost, kept + lost.total(), settings, inputs.ADVICE, table.schema)
    if documents and kept:
        with trial.trial_documents(documents, kept).kept() as tried:
            spec = _show_words(documents, tried, Specification(settings, words or [], words is not None), kept)
            expected = _show_encoding(tried, spec, kept)
        inputs.refuse_losses(
            lost + expected, kept + lost.total(), settings, inputs.ADVICE | encoding.ADVICE, table.schema
        )


def _show_columns(table: Rows, settings: Settings) -> None:
    text = " + ".join(settings.text_cols)
    roles = {"text": text, "group": settings.group_col, "time": settings.time_col, "id": settings.id_col}
    roles |= {role: name for role, name in (("source", settings.source_col), ("link", settings.link_col)) if name}
    _say(
        "Columns", ", ".join(f"{role} = {name}" for role, name in roles.items()), f"of {_some(table.schema.names, 20)}"
    )
    if settings.source_col is None and (column := likely_source(table, settings)):
        _say("Advice", f"Rows with one {column!r} may vary together. If they do, add --source-col with that column.")
    if settings.is_undated:
        return
    if settings.period == periods.NUMBER:
        _say("Times", "plain numbers, each of which is a period")
    elif settings.time_format == "fiscal":
        _say("Times", "read as fiscal years; one such as 2007-08 is labelled by its start, 2007")
    else:
        _say("Times", f"read as {settings.time_format}; those with a zone are dated in {settings.time_zone}")


def _show_rows(table: Rows, settings: Settings, counts: inputs.RowCounts, kept: int, causes: Counter[str]) -> None:
    rows = sum(counts.rows.values()) + sum(counts.undated.values())
    lines = [f"{rows:,} read; {kept:,} documents kept, {causes.total():,} dropped"]
    lines += [f"{count:,} {cause}. {inputs.ADVICE[cause]}" for cause, count in sorted(causes.items())]
    if set(counts.undated) - {"null_time"}:
        examples = [
            *(f"those in {label}" for label in counts.placeholders),
            *map(repr, undated_examples(table, settings)),
        ]
        lines.append(f"Times with no period: {_some(examples, 5)}")
    _say("Rows", *lines)


def _show_partitions(counts: inputs.RowCounts, settings: Settings, last: str | None) -> None:
    labels = list(counts.rows)
    lines = [f"{len(labels):,} by {settings.period}, {labels[0]} to {labels[-1]}; {_spread(counts.rows.values())} rows"]
    if gaps := _gaps(labels):
        lines.append(f"Gaps: {_some(gaps, 8)}")
    if last and (later := sum(count for label, count in counts.rows.items() if label > last)):
        lines.append(f"After {last}, and left out by --until: {later:,} rows")
    if not settings.is_undated:
        _say("Periods", *lines)
    sizes: Counter[str] = Counter()
    for (_, group), count in counts.partitions.items():
        sizes[group] += count
    if sizes:
        _say("Groups", f"{len(sizes):,}: {_some((f'{group} ({size:,})' for group, size in sizes.most_common()), 12)}")
        _say("Partitions", f"{len(counts.partitions):,}; {_spread(counts.partitions.values())} documents")


def _gaps(labels: list[str]) -> list[str]:
    spans = [(periods.next_label(one), periods.previous_label(other)) for one, other in itertools.pairwise(labels)]
    return [first if first == last else f"{first} to {last}" for first, last in spans if first <= last]


def _warnings(counts: inputs.RowCounts, settings: Settings, last: str | None) -> list[str]:
    warnings = [advice] if (advice := inputs.advice_on_period(counts, settings)) else []
    if len(counts.rows) == 1 and not settings.is_undated:
        warnings.append("All documents are in one period, so no topic can change. Check --time-col and --period.")
    if last and last < min(counts.rows):
        warnings.append(f"No document is as early as {last}. Give a later --until.")
    return warnings


def _show_words(documents: Rows, tried: Rows, spec: Specification, kept: int) -> Specification:
    """The clutter and the languages are learned from the same sample as in a fit, and the words from those tried."""
    settings, sample = spec.settings, sample_texts(documents, kept).texts
    spec = learn_cleaning(documents, spec, sample)
    _say("Cleaning", *preview.describe(sample, settings, spec.rules.get("cleaning")) or ["nothing to remove"])
    spec = learn_vocabulary(tried, spec, sample=sample)
    if not spec.supplied:
        _say("Languages", named(spec.word_rules.languages) or "none")
    scope = "all documents" if kept <= trial.DOCUMENTS_TRIED else f"about {trial.DOCUMENTS_TRIED:,} documents"
    origin = "supplied, starting" if spec.supplied else f"learned from {scope}, commonest first"
    _say("Words", f"{len(spec.words):,} {origin}: {_some(spec.words, 20)}")
    length, has_vectors = trial.typical_length(sample), settings.embedder or settings.embedding_col
    is_spaced = set(UNSPACED_LANGUAGES).isdisjoint(spec.word_rules.languages)
    if length is not None and length < _SHORT_DOCUMENT and is_spaced and not has_vectors:
        _say("Advice", f"The typical document has {length} word{'s' * (length != 1)}. {_USE_AN_EMBEDDER}")
    return spec


def _show_encoding(tried: Rows, spec: Specification, kept: int) -> Counter[str]:
    """Returns how many of all the `kept` documents a fit can be expected to lose, by cause."""
    if spec.settings.embedding_col:
        spec = learn_embedding(tried, spec)
    spec = replace(spec, settings=spec.settings.replace(embedder=None, embed=None))
    with encoding.encode(tried, spec).kept() as encoded, copies.without_copies(encoded, spec) as corpus:
        usable, lost = _kept_and_lost(corpus)
    total, copied = usable + lost.total(), lost.pop(copies.CAUSE, 0)
    unit = "passages" if spec.settings.passage_words else "documents"
    lines = [f"{count:,} {cause}. {encoding.ADVICE[cause]}" for cause, count in sorted(lost.items())]
    _say("Text", f"{usable + copied:,} of {total:,} {unit} tried have enough known words", *lines)
    if copied:
        more = " A fit looks among all, and may find a larger share." * (kept > trial.DOCUMENTS_TRIED)
        _say("Copies", f"{copied:,} of those are copies of others, and are set aside. --keep-copies keeps them.{more}")
    return Counter({cause: round(count * kept / total) for cause, count in lost.items()})


def _kept_and_lost(rows: Rows) -> tuple[int, Counter[str]]:
    causes = trial.count_causes(rows)
    return causes[None], Counter({cause: count for cause, count in causes.items() if cause})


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
