"""Time CoSAC on one Wiki-shaped partition, on one thread, in units of SciPy float64 CSR matrix-vector products."""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

from benchmarks.planted import batches
from benchmarks.recovery import nearest
from benchmarks.rows import Table
from benchmarks.truth import Shape, plant
from sddm_spark.cones.cosac import cosac
from sddm_spark.cones.published import published_cosac

COLUMNS = {"preset": "", "seconds": ".3f", "products": ",.0f", "topics": "d", "planted_topics_found": "d"}


def seconds_of(work: Callable[[], object], repeats: int) -> float:
    """The median time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cosac", description=__doc__)
    for name, default in {"documents": 12_000, "words": 7359, "topics": 45, "length": 200, "seed": 0}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"(default: {default})")
    parser.add_argument("--repeats", type=int, default=5, help="Timed runs, after one that compiles. (default: 5)")
    options = vars(parser.parse_args())
    repeats = max(options.pop("repeats"), 1)
    shape = Shape(groups=1, periods=1, **options)
    truth = plant(shape)
    counts = sp.vstack([batch.counts(shape.words) for batch in batches(shape, truth)], format="csr")

    with threadpool_limits(1):
        product = seconds_of(partial(counts.astype(np.float64).dot, np.ones(shape.words)), 200)
        print(f"{shape.documents:,} documents, {shape.topics} planted topics, {counts.nnz:,} entries.", end=" ")
        print(f"One product takes {1000 * product:.2f} ms.\n")
        table = Table(COLUMNS)
        for preset, work in {"default": partial(cosac, counts), "paper": partial(published_cosac, counts)}.items():
            topics = work().topics.toarray()
            seconds = seconds_of(work, repeats)
            shown = nearest(topics / topics.sum(axis=1, keepdims=True), truth, 0)
            values = preset, seconds, seconds / product, len(topics), len(set(shown) - {-1})
            table.add(dict(zip(COLUMNS, values, strict=True)))


if __name__ == "__main__":
    main()
