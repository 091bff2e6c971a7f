"""Some periods on their way through the forward stages."""

from dataclasses import dataclass, field

import numpy as np

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.seeds import Link, Seeds
from sddm_spark.pipeline.partitions import PeriodPlan
from sddm_spark.pipeline.usage import PeriodUsage
from sddm_spark.refinement.refiner import Refined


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
