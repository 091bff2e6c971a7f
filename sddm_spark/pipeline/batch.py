"""Some periods on their way through the forward stages."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.seeds import Link, Seeds
from sddm_spark.pipeline.partitions import PeriodPlan, in_batches, plan_period
from sddm_spark.pipeline.run import Run
from sddm_spark.pipeline.sizes import PeriodSize
from sddm_spark.pipeline.usage import PeriodUsage
from sddm_spark.progress import log
from sddm_spark.topic_model.filter import Refined


@dataclass
class Batch:
    """Each stage fills in its own fields. The mappings are by period, and lack any period without documents."""

    plans: list[PeriodPlan]
    # CoSAC
    local_topics: dict[str, dict[str, LocalTopics]] = field(default_factory=dict)
    # matching
    links: dict[str, dict[str, Link]] = field(default_factory=dict)
    seeds: dict[str, Seeds] = field(default_factory=dict)
    linker_states: dict[str, dict[str, np.ndarray]] = field(default_factory=dict)
    confirmed: list[int] = field(default_factory=list)
    # refinement, and shares
    topics: dict[str, Refined] = field(default_factory=dict)
    usage: dict[str, PeriodUsage] = field(default_factory=dict)

    @property
    def periods(self) -> list[str]:
        return [plan.period for plan in self.plans]


def plan_batches(run: Run, sizes: dict[str, PeriodSize]) -> Iterator[Batch]:
    """Divide the new periods into partitions and batches, and say which are sampled."""
    plans = [plan_period(period, sizes[period].cells, run.spec.settings) for period in run.new_periods]
    partitions = [partition for plan in plans for partition in plan.partitions]
    if plans:
        log.info("[%4.0fs] Finding the topics of %s partitions", run.stages.elapsed, f"{len(partitions):,}")
    run.summary.sampled_periods = sampled = [plan.period for plan in plans if plan.is_sampled]
    if sampled:
        log.info(
            "Topics are learned from a sample in %d large period(s) and %d partition(s); shares and examples come "
            "from all documents. --sample-documents sets its size.",
            len(sampled),
            sum(partition.rate < 1 for partition in partitions),
        )
    return map(Batch, in_batches(plans, run.table.engine.tasks))
