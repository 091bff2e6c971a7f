"""Refine the matched topics over their periods' documents, on the executors.

Each period starts from the one before, so one task takes the batch's periods in order. It gets a bounded sample of a
large period.
"""

import copy
from collections.abc import Iterator
from functools import partial

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.linking.seeds import Seeds
from sddm_spark.numerics.jit import one_thread
from sddm_spark.pipeline.batch import Batch
from sddm_spark.pipeline.sampling import Quota, by_period, counts_of, sampled
from sddm_spark.pipeline.usage import COLUMNS, PeriodUsage, group_numbers, period_usage
from sddm_spark.topic_model.filter import Refined, Refiner


def refine_topics(corpus: Rows, refiner: Refiner, batch: Batch) -> None:
    """Each period's topics, and how its sample uses them. `refiner` moves on past them."""
    if not batch.seeds:
        return
    quotas = [Quota(plan.period, group, limit) for plan in batch.plans for group, limit in plan.limits.items()]
    ordered = sampled(corpus, quotas, [*COLUMNS, "key"]).gathered([], order=["period", "key"])
    groups = {plan.period: list(plan.limits) for plan in batch.plans}
    for period, topics, usage in ordered.results(partial(_refine_in_order, refiner, batch.seeds, groups)):
        batch.topics[period], batch.usage[period] = topics, usage
    for period in list(batch.seeds):
        topics = batch.topics[period]
        refiner.remember(topics.topic_ids, topics.topics, topics.masses)
        del batch.seeds[period]


def _refine_in_order(
    refiner: Refiner, seeds: dict[str, Seeds], groups: dict[str, list[str]], batches: Batches
) -> Iterator[tuple[str, Refined, PeriodUsage]]:
    refiner = copy.copy(refiner)  # on the local engine it is the driver's own
    with one_thread():
        for period, rows in by_period(batches):
            counts = counts_of(rows.column("words"), seeds[period].counts.shape[1])
            topics, usage = refiner.refine(counts, group_numbers(rows, groups[period]), seeds[period])
            refiner.remember(topics.topic_ids, topics.topics, topics.masses)
            yield period, topics, period_usage(rows, usage, seeds[period].topic_ids, len(groups[period]))
