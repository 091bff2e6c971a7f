"""What each departure from the paper gains: the default method with one at a time undone. It needs no Spark.

Each is fitted to all but the last period, and scored on the last. `matching seconds` is processor time.
"""

import argparse
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import Any
from unittest.mock import patch

import numpy as np
import scipy.sparse as sp

from benchmarks.corpus import Corpus, Documents
from benchmarks.rows import Table
from sddm_spark.cones import cloud, cosac
from sddm_spark.cones.published import published_cosac
from sddm_spark.linking import linker
from sddm_spark.linking.published import PUBLISHED, PublishedLinker
from sddm_spark.numerics.jit import one_thread
from sddm_spark.refinement import refiner as refinement
from sddm_spark.scoring.measures import score
from sddm_spark.scoring.topics import LIVE_PERIODS

COLUMNS = {
    "undone": "",
    "topics": "d",
    "live_topics": "d",
    "perplexity": ",.0f",
    "npmi": ".3f",
    "diversity": ".2f",
    "duplicates": ".0%",
    "matching_seconds": ".1f",
}


def undoings() -> dict[str, list[AbstractContextManager]]:
    def every_id(self: linker.Linker) -> np.ndarray:
        return np.arange(self.born)

    return {
        "nothing": [],
        "word weights": [patch.object(module, "word_weights", np.ones_like) for module in (cloud, linker)],
        "damped repeats": [patch.object(cosac, "Cloud", lambda rows, weighted: cloud.Cloud(rows.power(2), weighted))],
        "dense cones": [patch.object(cosac, "cosac", published_cosac)],
        "cosine matching": [patch.object(linker, "Linker", lambda: PublishedLinker("sddm", *PUBLISHED["sddm"]))],
        "confirmation": [patch.object(linker.Linker, "confirmed", every_id)],
        "refinement": [patch.object(refinement, "Refiner", lambda learn, real=refinement.Refiner: real(False))],
        "memory": [patch.object(refinement, "DECAY", 0)],
        "smoothing": [patch.object(refinement, "SMOOTHING", 1)],
        "sharpening": [patch.object(refinement, "SHARPEN", 0)],
    }


def fit(documents: Documents, find: Callable[[sp.csr_matrix], Any]) -> tuple[sp.csr_matrix, np.ndarray, float]:
    """The confirmed topics' latest rows, which of them are live, and the time spent matching."""
    links, refiner, rng = linker.Linker(), refinement.Refiner(True), np.random.default_rng(0)
    periods, seconds = np.unique(documents.periods), 0.0
    latest: dict[int, tuple[int, sp.csr_matrix]] = {}
    for step, period in enumerate(periods):
        shuffled = rng.permutation(np.flatnonzero(documents.periods == period))
        counts, groups = documents.counts[shuffled], documents.groups[shuffled]
        local = {name: find(counts[groups == name]) for name in np.unique(groups)}
        start = time.process_time()
        _, seeds = links.link(local, rng)
        seconds += time.process_time() - start
        refined, _ = refiner.refine(counts, np.zeros(len(groups), int), seeds)
        refiner.remember(refined.topic_ids, refined.topics, refined.masses)
        latest |= {topic: (step, row) for topic, row in zip(refined.topic_ids.tolist(), refined.topics, strict=True)}
    steps, rows = zip(*(latest[topic] for topic in links.confirmed().tolist()), strict=True)
    return sp.vstack(rows, format="csr"), np.array(steps) >= len(periods) - LIVE_PERIODS, seconds


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.departures", description=__doc__)
    Corpus.add_arguments(parser)
    fitted, held_out = Corpus.given(parser, parser.parse_args()).documents()
    table = Table(COLUMNS, name_width=15)
    for name, patches in undoings().items():
        with ExitStack() as stack:
            for change in [one_thread(), *patches]:
                stack.enter_context(change)
            topics, live, seconds = fit(fitted, cosac.cosac)
        scores = score(topics, held_out.counts, fitted.counts, live)
        table.add({"undone": name, "matching_seconds": seconds} | vars(scores))


if __name__ == "__main__":
    main()
