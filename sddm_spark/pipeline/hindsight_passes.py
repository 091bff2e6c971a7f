"""What the history asks of the executors: its sample, and the totals of the other documents."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.history.exemplars import Measured, clearest, scarce_topics
from sddm_spark.history.sample import Sample, combined, draws
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import Totals, added, measure, totals_of
from sddm_spark.history.yardstick import assigner_of
from sddm_spark.numerics.packing import unpack
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import Assigner, Documents

_COLUMNS = ["period", "group", "drop", "key", "source", "words", "vector"]

Groups = dict[str, list[str]]  # those to measure, by period


def draw_sample(corpus: Rows, groups: Groups, rates: dict[str, float], width: int) -> Sample:
    nothing = np.zeros(0, np.int64)
    frame = Sample(
        rates, [], nothing, nothing, nothing, Documents(unpack(nothing.astype("<u4"), np.zeros(1, int), width), nothing)
    )
    work = partial(pieces, groups, rates, width, True)
    parts = drawn(corpus, groups, rates).select(_COLUMNS).results(work) if rates else []
    return combined([frame, *parts], width)[0]


def measure_rest(corpus: Rows, groups: Groups, state: Hindsight) -> tuple[Totals, Measured]:
    """The state's totals with those of the documents that are not in its sample, and the exemplars among these."""
    rates, nothing = state.sample.rates, Measured(state.sample[:0], state.proportions[:0])
    if not (sampled := {period: names for period, names in groups.items() if rates[period] < 1}):
        return state.totals, nothing
    is_scarce = scarce_topics(state, sampled)
    work = partial(_measured, sampled, {period: rates[period] for period in sampled}, assigner_of(state), is_scarce)
    totals, exemplars = state.totals, nothing
    for own_totals, own_exemplars in within(corpus, sampled).coalesced().results(work):
        totals, exemplars = added([totals, own_totals]), clearest([exemplars, own_exemplars], is_scarce)
    return totals, exemplars


def within(corpus: Rows, groups: Groups) -> Rows:
    """What `pieces` needs of these periods' documents, and of few others."""
    return corpus.between("period", min(groups), max(groups)).select(_COLUMNS)


def drawn(corpus: Rows, groups: Groups, rates: dict[str, float]) -> Rows:
    """The sample's documents, and few others."""
    highest = max(rates[period] for period in groups if period in rates)
    return corpus.between("period", min(groups), max(groups)).between("draw", 0.0, highest)


def pieces(groups: Groups, rates: dict[str, float], width: int, inside: bool, batches: Batches) -> Iterator[Sample]:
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


def _measured(
    groups: Groups, rates: dict[str, float], model: Assigner, is_scarce: np.ndarray, batches: Batches
) -> Iterator[tuple[Totals, Measured]]:
    totals: list[Totals] = []
    exemplars: list[Measured] = []
    for piece in pieces(groups, rates, model.counts.shape[1], False, batches):
        proportions = measure(model, piece.documents)
        totals = [added([*totals, totals_of(piece, proportions)])]
        exemplars = [clearest([*exemplars, Measured(piece, proportions)], is_scarce)]
    yield from zip(totals, exemplars, strict=True)
