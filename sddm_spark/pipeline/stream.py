"""The method itself, the paper's Algorithm 3 with refinement: batches of periods in, tables out."""

import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking.seeds import Link, Seeds
from sddm_spark.pipeline import period_tables
from sddm_spark.pipeline.corpus import Corpus
from sddm_spark.pipeline.overlap import ahead
from sddm_spark.pipeline.partitions import find_local_topics
from sddm_spark.pipeline.plan import PeriodPlan, in_batches
from sddm_spark.pipeline.refining import refine, tally_whole
from sddm_spark.pipeline.shares import Shares
from sddm_spark.pipeline.state import Arrays, State, packed, snapshot
from sddm_spark.progress import Stages
from sddm_spark.refinement.refiner import Refined
from sddm_spark.settings import Settings


@dataclass
class _Batch:
    """Some periods on their way through the stages. The mappings are by period, and lack any without documents."""

    plans: list[PeriodPlan]
    local: dict[str, dict[str, LocalTopics]] = field(default_factory=dict)
    links: dict[str, dict[str, Link]] = field(default_factory=dict)
    seeds: dict[str, Seeds] = field(default_factory=dict)
    snapshots: dict[str, Arrays] = field(default_factory=dict)
    confirmed: list[int] = field(default_factory=list)
    topics: dict[str, Refined] = field(default_factory=dict)
    tallies: dict[str, Shares] = field(default_factory=dict)


@dataclass
class Stream:
    """Each stage has its own part of `state`, so they can be at different batches."""

    corpus: Corpus
    words: pa.Array
    settings: Settings
    state: State
    tasks: int
    stages: Stages

    def run(self, plans: list[PeriodPlan]) -> Iterator[tuple[list[str], dict[str, pa.Table]]]:
        """Each batch's periods and tables."""
        batches = (_Batch(plans) for plans in in_batches(plans, self.tasks))
        found = ahead(self._find_local_topics, batches)
        linked = ahead(self._link, found)
        refined = ahead(self._refine, linked)
        for batch in ahead(self._tally, refined):
            with self.stages("tables"):
                tables = self._tables(batch)
            yield [plan.period for plan in batch.plans], tables

    def _find_local_topics(self, batch: _Batch) -> _Batch:
        with self.stages("cosac"):
            batch.local = find_local_topics(self.corpus, batch.plans, len(self.words), self.settings, self.tasks)
        return batch

    def _link(self, batch: _Batch) -> _Batch:
        linker = self.state.linker
        with self.stages("matching"):
            for period in list(batch.local):
                rng = np.random.default_rng([self.settings.seed, zlib.crc32(period.encode())])
                batch.links[period], batch.seeds[period] = linker.link(batch.local.pop(period), rng)
                batch.snapshots[period] = snapshot(linker)
            batch.confirmed = linker.confirmed().tolist()
        return batch

    def _refine(self, batch: _Batch) -> _Batch:
        with self.stages("refinement"):
            for period, result in refine(self.corpus, batch.plans, batch.seeds, self.state.refiner).items():
                batch.topics[period], batch.tallies[period] = result
        return batch

    def _tally(self, batch: _Batch) -> _Batch:
        with self.stages("shares"):
            sampled = [plan for plan in batch.plans if plan.is_sampled]
            batch.tallies |= tally_whole(self.corpus, sampled, batch.topics, self.tasks)
        return batch

    def _tables(self, batch: _Batch) -> dict[str, pa.Table]:
        parts: dict[str, list[pa.Table]] = defaultdict(list)
        for plan in (plan for plan in batch.plans if plan.partitions):
            period, topics, tally = plan.period, batch.topics[plan.period], batch.tallies[plan.period]
            parts["trajectories"].append(
                period_tables.trajectories(period, topics, tally, self.state.lives, self.words)
            )
            parts["shares"].append(period_tables.shares(period, topics.topic_ids, tally, list(plan.limits)))
            parts["examples"].append(period_tables.examples(period, topics.topic_ids, tally))
            parts["matches"].append(period_tables.matches(period, batch.links[period], self.words))
            parts["state"].append(period_tables.state(period, packed(batch.snapshots[period], topics.masses)))
            self.state.lives.add(parts["trajectories"][-1])
        tables = {name: pa.concat_tables(pieces) for name, pieces in parts.items()}
        return tables | {"topics": self.state.lives.table(batch.confirmed)}
