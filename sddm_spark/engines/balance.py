"""Spread partitions evenly over Spark's tasks."""

import heapq
import itertools
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sddm_spark.engines.session import cores
from sddm_spark.store.conf import setting

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

UNKNOWN_CLUSTER = 32  # tasks


def parallelism(spark: "SparkSession") -> int:
    """How many tasks the session can run at once, as far as its settings tell."""
    if local := re.match(r"local(?:\[(\d+|\*)|$)", setting(spark, "spark.master") or ""):
        return cores() if local[1] == "*" else int(local[1] or 1)

    def number(key: str) -> int:
        value = setting(spark, f"spark.{key}") or ""
        return int(value) if value.isdigit() else 0

    executors = number("executor.instances") * number("executor.cores")
    return number("default.parallelism") or number("cores.max") or executors or UNKNOWN_CLUSTER


def balance(costs: Sequence[float], tasks: int) -> list[int]:
    """For each cost, a value that `repartition(tasks, column)` sends to its task: the costliest to the idlest."""
    values: dict[int, int] = {}
    for value in itertools.takewhile(lambda _: len(values) < tasks, itertools.count()):
        values.setdefault(spark_hash(value) % tasks, value)
    loads = [(0.0, task) for task in range(tasks)]
    chosen = [0] * len(costs)
    for position in sorted(range(len(costs)), key=lambda position: -costs[position]):
        load, task = loads[0]
        heapq.heapreplace(loads, (load + costs[position], task))
        chosen[position] = values[task]
    return chosen


def spark_hash(value: int) -> int:
    """Spark's `hash` of a 32-bit integer: MurmurHash3 with seed 42. Only the balance depends on it."""
    mask = 0xFFFFFFFF

    def rotated(bits: int, by: int) -> int:
        return (bits << by | bits >> 32 - by) & mask

    state = 42 ^ rotated(value * 0xCC9E2D51 & mask, 15) * 0x1B873593 & mask
    state = (rotated(state, 13) * 5 + 0xE6546B64 & mask) ^ 4
    for shift, factor in (16, 0x85EBCA6B), (13, 0xC2B2AE35), (16, 1):
        state = (state ^ state >> shift) * factor & mask
    return state - (state >> 31 << 32)
