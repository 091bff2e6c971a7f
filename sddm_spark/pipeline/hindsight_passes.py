"""What the history asks of the executors: its sample, the totals of the other documents, and excerpts."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.history.sample import Sample, combined, draws
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT, Totals, added, measure, totals_of
from sddm_spark.numerics.grouping import summing
from sddm_spark.numerics.packing import unpack
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import Assigner, Documents, leading_topics

EVIDENCE = 2  # documents for each topic in each period
_SHORT = 10  # words added to each document's length, so that a very short one is not the best
_COLUMNS = ["period", "group", "drop", "key", "source", "words", "vector"]

Groups = dict[str, list[str]]  # those to measure, by period


def draw_sample(corpus: Rows, groups: Groups, rates: dict[str, float], width: int) -> Sample:
    nothing = np.zeros(0, np.int64)
    frame = Sample(
        rates, [], nothing, nothing, nothing, Documents(unpack(nothing.astype("<u4"), np.zeros(1, int), width), nothing)
    )
    work = partial(_pieces, groups, rates, width, True)
    parts = _drawn(corpus, groups, rates).select(_COLUMNS).results(work) if rates else []
    return combined([frame, *parts], width)[0]


def measure_rest(corpus: Rows, groups: Groups, rates: dict[str, float], model: Assigner) -> list[Totals]:
    """The totals of the documents that are not in the sample."""
    if not (sampled := {period: groups[period] for period, rate in rates.items() if rate < 1}):
        return []
    work = partial(_totals, sampled, rates, model)
    return list(_within(corpus, sampled).select(_COLUMNS).coalesced().results(work))


def evidence(corpus: Rows, groups: Groups, hindsight: Hindsight) -> pa.Table:
    """Rows of `evidence` for these periods: the sample's documents that are most clearly about each topic."""
    sample, periods = hindsight.sample, hindsight.periods
    rows = np.flatnonzero(np.array([period in groups for period in periods])[sample.periods])
    ids, shown = np.unique([*map(hindsight.resolved, hindsight.topic_ids.tolist())], return_inverse=True)
    proportions, lengths = (hindsight.proportions[rows] @ summing(shown, len(ids)).T).tocsr(), sample.lengths[rows]
    leading = leading_topics(proportions, LEADS * UNIT)
    scores = proportions.max(axis=1).toarray().ravel() / UNIT * lengths / (lengths + _SHORT) if len(rows) else lengths
    slots = sample.periods[rows] * proportions.shape[1] + leading
    order = np.flatnonzero(leading >= 0)
    order = order[np.lexsort((sample.keys[rows[order]], -scores[order], slots[order]))]
    # One passage from each source, and then the best few.
    order = order[
        np.sort(np.unique(sample.units[rows[order]] * proportions.shape[1] + leading[order], return_index=True)[1])
    ]
    ranks = np.arange(len(order)) - np.searchsorted(slots[order], slots[order])
    best, ranks = order[ranks < EVIDENCE], ranks[ranks < EVIDENCE]
    if not len(best):
        return pa.Table.from_batches([], SCHEMAS["evidence"])
    keys = sample.keys[rows[best]]
    drawn = _drawn(corpus, groups, sample.rates).select(["key", "id", "group", "excerpt", "drop"])
    found = pa.Table.from_batches(list(drawn.results(partial(_quoted, keys))))
    stored = arrays.numbers(found["key"].combine_chunks(), np.int64)
    by_key = np.argsort(stored)
    found = found.take(arrays.from_numbers(by_key[np.searchsorted(stored[by_key], keys)]))
    columns = [
        arrays.from_strings(periods).take(arrays.from_numbers(sample.periods[rows[best]])),
        arrays.from_numbers(ids[leading[best]]),
        arrays.from_numbers(ranks.astype(np.int32) + 1),
        found["id"],
        found["group"],
        arrays.from_numbers(np.round(scores[best], 6)),
        found["excerpt"],
    ]
    return pa.Table.from_arrays(columns, SCHEMAS["evidence"].names).cast(SCHEMAS["evidence"])


def _within(corpus: Rows, groups: Groups) -> Rows:
    return corpus.between("period", min(groups), max(groups))


def _drawn(corpus: Rows, groups: Groups, rates: dict[str, float]) -> Rows:
    """The sample's documents, and few others."""
    return _within(corpus, groups).between("draw", 0.0, max(rates[period] for period in groups if period in rates))


def _pieces(groups: Groups, rates: dict[str, float], width: int, inside: bool, batches: Batches) -> Iterator[Sample]:
    """The usable documents that are in the sample, or those that are not, in any order."""
    wanted = {(period, group) for period, names in groups.items() for group in names}
    for batch in merged(batches):
        batch = batch.filter(pc.is_null(batch.column("drop")))
        (periods, period), (names, group) = (_coded(batch.column(name)) for name in ("period", "group"))
        cells, cell = np.unique(period * len(names) + group, return_inverse=True)
        is_wanted = np.array(
            [(periods[code // len(names)], names[code % len(names)]) in wanted for code in cells], bool
        )
        limits = np.array([rates.get(label, 0) for label in periods])
        sources = arrays.numbers(batch.column("source"), np.int64)
        rows = np.flatnonzero(is_wanted[cell] & ((draws(sources) < limits[period]) == inside))
        if not len(rows):
            continue
        chosen = batch.select(["key", "words", "vector"]).take(arrays.from_numbers(rows))
        data, offsets = arrays.bytes_of(chosen.column("words"))
        vectors = None
        if chosen.column("vector")[0].is_valid:
            vectors = arrays.bytes_of(chosen.column("vector"))[0].view(np.int8).reshape(len(rows), -1)
        documents = Documents(unpack(np.frombuffer(data, "<u4"), offsets // 4, width), sources[rows], vectors)
        used, period = np.unique(period[rows], return_inverse=True)
        own_rates = {periods[number]: rates[periods[number]] for number in used}
        yield Sample(own_rates, names, period, group[rows], arrays.numbers(chosen.column("key"), np.int64), documents)


def _coded(column: pa.Array) -> tuple[list[str], np.ndarray]:
    encoded = column.dictionary_encode()
    return encoded.dictionary.to_pylist(), arrays.numbers(encoded.indices, np.int64)


def _totals(groups: Groups, rates: dict[str, float], model: Assigner, batches: Batches) -> list[Totals]:
    total: list[Totals] = []
    for piece in _pieces(groups, rates, model.counts.shape[1], False, batches):
        total = [added([*total, totals_of(piece, measure(model, piece.documents))])]
    return total


def _quoted(keys: np.ndarray, batches: Batches) -> Iterator[pa.RecordBatch]:
    wanted = arrays.from_numbers(keys)
    for batch in merged(batches):
        found = batch.filter(pc.and_(pc.is_in(batch.column("key"), wanted), pc.is_null(batch.column("drop"))))
        if len(found):
            yield found
