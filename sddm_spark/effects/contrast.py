"""How two sides word the same topic."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark import scoring
from sddm_spark.effects.covariates import SOURCE, Covariate, plain_field, source_field, source_starts, value_counts
from sddm_spark.effects.design import level_named, levels_of
from sddm_spark.effects.passages import Marks, best_passages
from sddm_spark.effects.prevalence import report_losses
from sddm_spark.effects.results import CONTRASTS, FINDING
from sddm_spark.effects.word_uses import SCHEMA, WORDS, WordUses, uses_in
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import divided
from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import top_level
from sddm_spark.numerics.grouping import summing
from sddm_spark.progress import log
from sddm_spark.report.text import clipped, counted
from sddm_spark.report.topics import Topic, find_shown
from sddm_spark.scoring.by_topic import compared, titled_topics, titles_of
from sddm_spark.scoring.columns import with_options
from sddm_spark.statistics.false_discovery import q_values
from sddm_spark.statistics.word_rates import Differences, RateSums
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification

_SHOWN = 10  # words of each side
_LEAST_EXPECTED = 5  # uses of a word by the smaller side, were the sides alike, for it to be tested
_STEP = 2000  # rows that are made dense at once


def contrast_words(
    store: Store,
    table: Rows,
    by: str,
    topic_id: int | None = None,
    sides: Sequence[Any] | None = None,
    source_col: str | None = None,
    style: bool = False,
    **options: Any,
) -> pa.Table:
    """Rows of CONTRASTS, for one topic or all subjects. `options` are those of `transform`."""
    spec, topics = with_options(Specification.of(store), options), titled_topics(store)
    wanted = _positions(store, topics, topic_id, style)
    titles = titles_of(store, topics)
    column = Covariate(plain_field(table.schema, by, "by"), "factor", spec.settings)
    source = source_field(table.schema, source_col, spec.settings)
    names = _sides(column, column.values(table), sides)
    uses = WordUses(store, spec, table.schema, [topic.topic_id for topic in topics])
    table = table.select(list(dict.fromkeys([*uses.counting.columns, *top_level([column.field, source])])))
    with (
        scoring.paced(store, table, options) as paced,
        paced.map(partial(uses.rows, column, names, source, wanted), SCHEMA).kept() as rows,
    ):
        found = _differences(rows)
        if not found:
            raise UserError(
                f"{names[0]!r} or {names[1]!r} has too few words or sources to compare. "
                "Choose a larger topic, or give --source-col a finer column."
            )
        if len(found) < len(wanted):
            log.warning(
                "Left out, as a side has too few words or sources: %s.", counted(len(wanted) - len(found), "topic")
            )
        adjusted = _q_values(found)
        shown = {(topic, side): _leaning(found[topic][0], adjusted[topic], side) for topic in found for side in (0, 1)}
        marks = {key: _marks(slots, adjusted[key[0]]) for key, slots in shown.items() if len(slots)}
        passages = best_passages(rows, table, uses, spec, marks)
    result = [
        {
            **titles[topics[topic].topic_id],
            "side": names[side],
            "word": spec.words[uses.words[topic][slot]],
            "rate": 1000 * found[topic][0].rates[side, slot],
            "other_rate": 1000 * found[topic][0].rates[1 - side, slot],
            "log_odds": abs(found[topic][0].log_odds[slot]),
            "t": abs(found[topic][0].t[slot]),
            "q_value": adjusted[topic][slot],
            "passage": passages.get((topic, side)),
        }
        for (topic, side), slots in shown.items()
        for slot in slots
    ]
    return pa.Table.from_pylist(result, CONTRASTS)


def _positions(store: Store, topics: Sequence[Topic], topic_id: int | None, style: bool) -> list[int]:
    if topic_id is None:
        return [topics.index(topic) for topic in compared(topics, style)]
    if (topic := find_shown(store, topic_id)) not in topics:
        raise UserError(f"Topic {topic_id} is {topic.standing or 'not measured'}. Choose one that `sddm topics` lists.")
    return [topics.index(topic)]


def _sides(column: Covariate, values: Rows, given: Sequence[Any] | None) -> list[str]:
    """The two values to compare. The rows that have neither are counted."""
    name = column.field.name
    levels = levels_of(name, values)
    sides = levels if given is None else [level_named(side, levels, name) for side in given]
    if len(sides) != 2 or sides[0] == sides[1]:
        raise UserError(
            f"A contrast needs two values of {name!r}, not {clipped(str(sides), 200)}. "
            "Choose two with --sides, or another column with --by."
        )
    counts = value_counts(values)
    used, missing = sum(counts.pop(side) for side in sides), counts.pop(None, 0)
    report_losses(used, +Counter({f"no {name}": missing, f"another {name}": counts.total()}))
    return sides


def _differences(rows: Rows) -> dict[int, tuple[Differences, np.ndarray]]:
    """For each topic that can be compared, by position: its words' differences, and the slots that are tested."""
    totals: dict[int, np.ndarray] = {}
    for topic, more in rows.results(_totals):
        totals[topic] = totals.get(topic, 0) + more
    totals = {topic: own for topic, own in totals.items() if own.sum(axis=1).all()}
    sums: dict[int, RateSums] = {}
    for topic, part in rows.gathered(["topic", *SOURCE.names]).results(partial(_rate_sums, totals)):
        sums[topic] = sums[topic].merge(part) if topic in sums else part
    tested = {topic: _tested(own) for topic, own in totals.items()}
    found = {topic: sums[topic].differences() for topic in sorted(sums) if len(tested[topic])}
    return {topic: (own, tested[topic]) for topic, own in found.items() if own}


def _tested(totals: np.ndarray) -> np.ndarray:
    expected = totals.sum(axis=0) * totals.sum(axis=1).min() / totals.sum()
    return np.flatnonzero(expected[:WORDS] >= _LEAST_EXPECTED)


def _totals(batches: Batches) -> Iterator[tuple[int, np.ndarray]]:
    totals: dict[int, np.ndarray] = {}
    for topic, batch in divided("topic", batches):
        totals[topic] = totals.get(topic, 0) + (summing(batch.column("side").to_numpy(), 2) @ uses_in(batch)).toarray()
    yield from totals.items()


def _rate_sums(totals: Mapping[int, np.ndarray], batches: Batches) -> Iterator[tuple[int, RateSums]]:
    """The rows are in order of topic and source. A step's last source may go on in the next, so it is held back."""
    sums: dict[int, RateSums] = {}
    held: dict[int, tuple[int | None, np.ndarray]] = {}
    for topic, rows in divided("topic", batches):
        for start in range(0, len(rows) if topic in totals else 0, _STEP):
            batch, own = rows.slice(start, _STEP), sums.setdefault(topic, RateSums(totals[topic]))
            sources = np.cumsum(source_starts(batch)) - 1
            cells = summing(2 * sources + batch.column("side").to_numpy(), 2 * (sources[-1] + 1))
            uses = (cells @ uses_in(batch)).toarray().reshape(-1, 2, WORDS + 1)
            source, earlier = held.get(topic, (None, uses[:0]))
            if source is not None and source == batch.column("source")[0].as_py():
                uses[:1] += earlier
            else:
                own.add(earlier)
            own.add(uses[:-1])
            held[topic] = batch.column("source")[-1].as_py(), uses[-1:].copy()
    for topic, (_, last) in held.items():
        sums[topic].add(last)
    yield from sums.items()


def _q_values(found: Mapping[int, tuple[Differences, np.ndarray]]) -> dict[int, np.ndarray]:
    """By slot, and NaN where there was no test. All the topics' words are one family."""
    p_values = np.full((len(found), WORDS + 1), np.nan)
    for row, (differences, tested) in zip(p_values, found.values(), strict=True):
        row[tested] = differences.p_value[tested]
    is_tested = ~np.isnan(p_values)
    p_values[is_tested] = q_values(p_values[is_tested])
    return dict(zip(found, p_values, strict=True))


def _leaning(differences: Differences, adjusted: np.ndarray, side: int) -> np.ndarray:
    """The slots of the tested words that lean most surely to this side."""
    t = np.round(-differences.t if side else differences.t, 6)  # so that ties do not turn on the order of sums
    slots = np.flatnonzero((t > 0) & ~np.isnan(adjusted))
    return slots[np.argsort(-t[slots], kind="stable")[:_SHOWN]]


def _marks(slots: np.ndarray, adjusted: np.ndarray) -> Marks:
    """A passage should show the words that passed the test, if any did."""
    passed = slots[adjusted[slots] < FINDING]
    return passed if len(passed) else slots
