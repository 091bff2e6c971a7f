"""Measure the shares of the periods whose topics were refined on a sample, over all their documents, in parallel."""

from collections.abc import Iterable
from functools import partial

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged
from sddm_spark.numerics.jit import one_thread
from sddm_spark.pipeline.batch import Batch
from sddm_spark.pipeline.sampling import Quota, counts_of, sampled, split_periods
from sddm_spark.pipeline.usage import COLUMNS, PeriodUsage, group_numbers, period_usage
from sddm_spark.topic_model.filter import Refined, measure

_BUFFER_BYTES = 48 << 20  # so that a period's topics are laid out for many documents at a time


def measure_shares(corpus: Rows, batch: Batch) -> None:
    """Replace the usage of each sampled period's sample by that of the whole period."""
    plans = [plan for plan in batch.plans if plan.is_sampled]
    if not plans:
        return
    quotas = [Quota(plan.period, group) for plan in plans for group in plan.limits]
    periods = {plan.period: (batch.topics[plan.period], list(plan.limits)) for plan in plans}
    # Not coalesced: an input in order of time has these periods side by side, and a few tasks would get them all.
    parts = sampled(corpus, quotas, COLUMNS).results(partial(_measure, periods))
    batch.usage |= _added_up(parts)


def _measure(periods: dict[str, tuple[Refined, list[str]]], batches: Batches) -> Iterable[tuple[str, PeriodUsage]]:
    def parts() -> Iterable[tuple[str, PeriodUsage]]:
        for buffer in merged(batches, _BUFFER_BYTES):
            for period, rows in split_periods(buffer):
                refined, groups = periods[period]
                counts = counts_of(rows.column("words"), refined.topics.shape[1])
                usage = measure(refined.topics, counts, group_numbers(rows, groups))
                yield period, period_usage(rows, usage, refined.topic_ids, len(groups))

    with one_thread():
        return _added_up(parts()).items()


def _added_up(parts: Iterable[tuple[str, PeriodUsage]]) -> dict[str, PeriodUsage]:
    totals: dict[str, PeriodUsage] = {}
    for period, part in parts:
        totals[period] = totals[period] + part if period in totals else part
    return totals
