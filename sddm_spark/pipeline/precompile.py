"""On the first run after installing, compile the later stages' loops in a second process, while the first stages run.

Numba compiles one function at a time in a process, and keeps the result on disk for all later ones.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cloud import Cloud
from sddm_spark.cones.scan import scan
from sddm_spark.engines.base import Engine
from sddm_spark.numerics.jit import lacks_cached_code
from sddm_spark.statistics import segments
from sddm_spark.topic_model import em, kernel
from sddm_spark.topic_model.online import Learner


@contextmanager
def precompiling(engine: Engine) -> Iterator[None]:
    """The process ends with the block. If it fails or is late, the run compiles the loops itself."""
    with ExitStack() as stack:
        if engine.spark is None and engine.tasks > 1 and lacks_cached_code(kernel):
            silent, package_root = subprocess.DEVNULL, Path(__file__).parents[2]
            with suppress(OSError):
                helper = subprocess.Popen(
                    [sys.executable, "-m", __name__], cwd=package_root, stdout=silent, stderr=silent
                )
                stack.enter_context(helper)
                stack.callback(helper.kill)
        yield


def compile_loops() -> None:
    """By running them on two documents, in the order in which a fit needs them."""
    counts, background = sp.csr_matrix(np.eye(2, dtype=np.float32)), np.full(2, 0.5)
    cloud = Cloud(counts, weighted=True)
    scan(cloud.gram(np.arange(2)), 2, 0.0, 1.0)
    cloud.cosines(cloud.sums(np.arange(2), 2))
    Learner(np.ones((2, 2), np.float32), background, np.ones(2, bool)).read(counts, np.zeros(2, int))
    table = em.table_of(counts)
    em.m_step(counts, em.e_step(counts, em.lookup(table, background), em.blank(counts, True)), table)
    segments.best_cuts(np.ones(2), np.full(2, 2.0), 1.0)


if __name__ == "__main__":
    compile_loops()
