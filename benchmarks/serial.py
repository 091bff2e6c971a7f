"""The part of a Spark job that no further core can shorten, from its event log.

That is all the time in which no stage of several tasks is running, or in which a stage of one task is. The first kind
is starting up and the driver's own work. The second counts even while other stages run beside it, since more
executors would finish those and leave it as it is.
"""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Serial(NamedTuple):
    """By the clock; and in processor time, which other work on the machine disturbs much less.

    For the second, a moment's processor time is shared equally among the tasks that are running.
    """

    serial_seconds: float
    serial_part: float
    serial_cpu_seconds: float
    serial_cpu_part: float


def event_log_options(folder: Path) -> list[str]:
    """For spark-submit. The folder must be there, and empty."""
    conf = {"enabled": "true", "dir": folder.as_uri(), "compress": "false", "rolling.enabled": "false"}
    return [f"--conf=spark.eventLog.{key}={value}" for key, value in conf.items()]


def serial_part(folder: Path, timeline: list[tuple[float, float]]) -> Serial:
    """`timeline` has the time of day, and the job's processor time so far, at short intervals from its start."""
    times, used = np.array(timeline).T
    moments, seconds, cpu = (times[1:] + times[:-1]) / 2, np.diff(times), np.diff(used)
    alone, together = np.zeros((2, len(moments)), int)
    for stage in _tasks_by_stage(folder):
        for start, end in stage:
            (alone if len(stage) == 1 else together)[(start <= moments) & (moments < end)] += 1
    is_serial, per_task = (alone > 0) | (together == 0), cpu / np.maximum(alone + together, 1)
    by_clock, by_processor = float(seconds[is_serial].sum()), float(per_task[is_serial].sum())
    return Serial(by_clock, by_clock / float(seconds.sum()), by_processor, by_processor / float(per_task.sum()))


def _tasks_by_stage(folder: Path) -> list[list[tuple[float, float]]]:
    stages: dict[int, list[tuple[float, float]]] = {}
    (log,) = (path for path in folder.iterdir() if not path.name.startswith("."))
    with log.open() as lines:
        for event in (json.loads(line) for line in lines if '"SparkListenerTaskEnd"' in line[:40]):
            task = event["Task Info"]
            stages.setdefault(event["Stage ID"], []).append((task["Launch Time"] / 1000, task["Finish Time"] / 1000))
    return list(stages.values())
