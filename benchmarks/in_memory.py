"""The forward stages on arrays in one process, so that a trial can repeat only the stages that it changes."""

import argparse
import dataclasses
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from benchmarks.corpus import Corpus, Documents
from benchmarks.processes import digest
from sddm_spark.cones import cosac
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.linking import linker
from sddm_spark.linking.seeds import Seeds
from sddm_spark.numerics.jit import one_thread
from sddm_spark.scoring.measures import score
from sddm_spark.scoring.topics import LIVE_PERIODS
from sddm_spark.topic_model import filter as refiner

STAGES = ["cones", "linking", "topic_model"]
COLUMNS = {
    "topics": "d",
    "live_topics": "d",
    "perplexity": ",.0f",
    "npmi": ".3f",
    "diversity": ".2f",
    "duplicates": ".0%",
    "seconds": ".1f",
}


@dataclass
class Results:
    """What the first two stages gave, by period."""

    local_topics: list[dict[str, LocalTopics]]
    seeds: list[Seeds]
    confirmed: list[int]


class Trials:
    """Fits of all but the last period, each scored on the last. The first is the one that the others depart from."""

    def __init__(self, fitted: Documents, held_out: Documents) -> None:
        rng = np.random.default_rng(0)
        shuffled = fitted.where(rng.permutation(len(fitted.periods)))
        self._periods = [shuffled.where(shuffled.periods == period) for period in np.unique(fitted.periods)]
        self._fitted, self._held_out = fitted, held_out
        self._usual: Results | None = None

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        Corpus.add_arguments(parser)
        parser.add_argument("--since", default="", metavar="PERIOD", help="Leave out the periods before this one.")
        parser.add_argument("--work", type=Path, default="out/benchmarks", help="Keeps the word counts for later runs.")

    @classmethod
    def given(cls, parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> "Trials":
        fitted, held_out = _saved_counts(Corpus.given(parser, arguments), arguments.work)
        return cls(fitted.where(fitted.periods >= arguments.since), held_out)

    def run(self, changed: str = STAGES[0]) -> dict[str, Any]:
        """The scores, and the processor time of the stage `changed` and those after it."""
        start, usual = time.process_time(), self._usual
        with one_thread():
            local_topics = usual.local_topics if usual and changed != "cones" else self._local_topics()
            results = usual if usual and changed == "topic_model" else self._linked(local_topics)
            topics, live = self._refined(results)
        self._usual, seconds = usual or results, time.process_time() - start
        return dataclasses.asdict(score(topics, self._held_out.counts, self._fitted.counts, live)) | {
            "seconds": seconds
        }

    def _local_topics(self) -> list[dict[str, LocalTopics]]:
        return [
            {name: cosac.cosac(period.counts[period.groups == name]) for name in np.unique(period.groups)}
            for period in self._periods
        ]

    def _linked(self, local_topics: list[dict[str, LocalTopics]]) -> Results:
        links, rng = linker.Linker(), np.random.default_rng(0)
        seeds = [links.link(dict(partitions), rng)[1] for partitions in local_topics]
        return Results(local_topics, seeds, links.confirmed().tolist())

    def _refined(self, results: Results) -> tuple[sp.csr_matrix, np.ndarray]:
        """The confirmed topics' latest rows, and which of them are live."""
        memory = refiner.Refiner(True)
        latest: dict[int, tuple] = {}
        for step, (period, seeds) in enumerate(zip(self._periods, results.seeds, strict=True)):
            refined, _ = memory.refine(period.counts, np.zeros(len(period.groups), int), seeds)
            memory.remember(refined.topic_ids, refined.topics, refined.masses)
            latest |= {topic: (step, refined.topics, row) for row, topic in enumerate(refined.topic_ids.tolist())}
        rows = [latest[topic] for topic in results.confirmed]
        live = np.array([step >= len(self._periods) - LIVE_PERIODS for step, _, _ in rows])
        return sp.vstack([topics[row] for _, topics, row in rows], format="csr"), live


def _saved_counts(corpus: Corpus, work: Path) -> tuple[Documents, Documents]:
    path = work / f"counts-{digest((corpus, Path(corpus.path).stat().st_mtime, corpus.words))}.npz"
    if not path.exists():
        parts = corpus.documents()
        counts = sp.vstack([part.counts for part in parts], format="csr")
        periods, groups = (np.concatenate([getattr(part, name) for part in parts]) for name in ("periods", "groups"))
        work.mkdir(parents=True, exist_ok=True)
        np.savez(path, data=counts.data, indices=counts.indices, indptr=counts.indptr, periods=periods, groups=groups)
    saved = np.load(path)
    shape = len(saved["periods"]), len(corpus.words)
    counts = sp.csr_matrix((saved["data"], saved["indices"], saved["indptr"]), shape)
    documents = Documents(counts, saved["periods"], saved["groups"])
    is_last = documents.periods == corpus.periods[-1]
    return documents.where(~is_last), documents.where(is_last)
