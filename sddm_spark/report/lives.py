"""Each topic's trajectory, without the long word lists."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sddm_spark.report.axis import Axis
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store


@dataclass(frozen=True)
class Life:
    """A topic over all periods. The mappings have an entry for each active period, in order of time."""

    topic: Topic
    shares: np.ndarray  # (periods,), zero while dormant
    status: dict[str, str]
    top_words: dict[str, list[str]]


def read_lives(store: Store, axis: Axis, topics: Sequence[Topic]) -> list[Life]:
    lives = {topic.topic_id: Life(topic, np.zeros(len(axis.periods)), {}, {}) for topic in topics}
    columns = ["topic_id", "period", "share", "status", "top_words"]
    table = store.read("trajectories", periods=axis.periods, topic_ids=list(lives), columns=columns)
    for row in table.sort_by("period").to_pylist():
        life, period = lives[row["topic_id"]], row["period"]
        life.shares[axis.position[period]] = row["share"]
        life.status[period] = row["status"]
        life.top_words[period] = row["top_words"]
    return list(lives.values())
