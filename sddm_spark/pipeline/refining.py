"""Refine a batch's topics over its documents, on the executors.

Each period starts from the one before, so one task takes the batch's periods in order. It gets a bounded sample of a
large period; all of that period's documents are then tallied against the finished topics, in parallel.
"""

import pickle
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame

from sddm_spark.linking.seeds import Seeds
from sddm_spark.numerics.jit import one_thread
from sddm_spark.pipeline.corpus import Corpus
from sddm_spark.pipeline.plan import EVERY_KEY, PeriodPlan
from sddm_spark.pipeline.sampling import by_period, counts_of, split_periods, within_limits
from sddm_spark.pipeline.shares import Shares, group_numbers, tally
from sddm_spark.refinement.refiner import Refined, Refiner, measure

_COLUMNS = ["period", "group", "id", "words", "excerpt"]
_BUFFER_BYTES = 48 << 20


def refine(
    corpus: Corpus, batch: list[PeriodPlan], seeds: dict[str, Seeds], refiner: Refiner
) -> dict[str, tuple[Refined, Shares]]:
    """Each period's topics and its sample's tally. `refiner` moves on past them."""
    if not seeds:
        return {}
    cells = [{"period": p.period, "group": group, "limit": limit} for p in batch for group, limit in p.limits.items()]
    documents = within_limits(corpus(batch[0].period, batch[-1].period), cells)
    ordered = documents.select("key", *_COLUMNS).repartition(1).sortWithinPartitions("period", "key").drop("key")
    groups = {plan.period: list(plan.limits) for plan in batch}
    results = dict(_results(ordered, partial(_refine_in_order, refiner, seeds, groups)))
    for period in seeds:
        refined = results[period][0]
        refiner.remember(refined.topic_ids, refined.topics, refined.masses)
    return results


def tally_whole(corpus: Corpus, plans: list[PeriodPlan], topics: dict[str, Refined], tasks: int) -> dict[str, Shares]:
    """The tallies of all the documents of these periods."""
    if not plans:
        return {}
    cells = [{"period": plan.period, "group": group, "limit": EVERY_KEY} for plan in plans for group in plan.limits]
    documents = within_limits(corpus(plans[0].period, plans[-1].period), cells).select(_COLUMNS).coalesce(2 * tasks)
    periods = {plan.period: (topics[plan.period], list(plan.limits)) for plan in plans}
    tallies: dict[str, Shares] = {}
    for period, part in _results(documents, partial(_tally_any, periods)):
        tallies[period] = tallies[period] + part if period in tallies else part
    return tallies


def _refine_in_order(
    refiner: Refiner, seeds: dict[str, Seeds], groups: dict[str, list[str]], batches: Iterable[pa.RecordBatch]
) -> Iterator[tuple[str, tuple[Refined, Shares]]]:
    for period, rows in by_period(batches):
        counts = counts_of(rows.column("words"), seeds[period].counts.shape[1])
        refined, usage = refiner.refine(counts, group_numbers(rows, groups[period]), seeds[period])
        refiner.remember(refined.topic_ids, refined.topics, refined.masses)
        yield period, (refined, tally(rows, usage, seeds[period].topic_ids, len(groups[period])))


def _tally_any(
    periods: dict[str, tuple[Refined, list[str]]], batches: Iterable[pa.RecordBatch]
) -> Iterable[tuple[str, Shares]]:
    tallies: dict[str, Shares] = {}
    for period, rows in (piece for buffer in _buffered(batches) for piece in split_periods(buffer)):
        refined, groups = periods[period]
        counts = counts_of(rows.column("words"), refined.topics.shape[1])
        part = tally(rows, measure(refined.topics, counts, group_numbers(rows, groups)), refined.topic_ids, len(groups))
        tallies[period] = tallies[period] + part if period in tallies else part
    return tallies.items()


def _buffered(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Larger batches, so that a period's topics are laid out for many documents at a time."""
    held: list[pa.RecordBatch] = []
    for batch in batches:
        held.append(batch)
        if sum(each.nbytes for each in held) > _BUFFER_BYTES:
            yield from pa.Table.from_batches(held).combine_chunks().to_batches()
            held = []
    if held:
        yield from pa.Table.from_batches(held).combine_chunks().to_batches()


def _results(documents: DataFrame, work: Any) -> Iterator[Any]:
    """What `work` yields from each task's batches of rows."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with one_thread():
            for result in work(batches):
                data = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
                yield pa.RecordBatch.from_arrays([pa.array([data], pa.binary())], ["result"])

    return (pickle.loads(row.result) for row in documents.mapInArrow(run, "result binary").collect())
