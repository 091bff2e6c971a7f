"""Keep the topics through a replay, in which the matcher gives out again the ids that it gave in those periods."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from sddm_spark.history.remeasuring import with_columns
from sddm_spark.history.state import Hindsight
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.tables import FIRST_UNMATCHED, free_ids
from sddm_spark.topic_model.ids import matched


def new_ids(
    stored: Hindsight, sums: TrajectorySums, redealt: Collection[int], lasting: Collection[int]
) -> dict[int, int]:
    """For each measured topic with one of the `redealt` ids, the id that its subject has now. That may be the same.

    `sums` are the replay's, and `lasting` are the ids that the matcher gave before the replayed periods.
    """
    topics = stored.topics[np.flatnonzero(np.isin(stored.topics.ids, list(redealt)))]
    found = matched(topics, sums.topics(set(sums.ids) - set(lasting), 1, topics.counts.shape[1]))
    spare = iter(free_ids(FIRST_UNMATCHED, len(topics), {*stored.judged, *stored.anchors}))
    return {topic: found[row] if row in found else next(spare) for row, topic in enumerate(topics.ids.tolist())}


def renumbered(stored: Hindsight, ids: Mapping[int, int], redealt: Collection[int]) -> Hindsight:
    """With these new `ids`. Whatever else it knew of the `redealt` ones is forgotten."""
    lost = set(redealt) - set(ids)

    def now(topic: int) -> int:
        return ids.get(topic, topic)

    topics = replace(stored.topics, ids=np.array([now(topic) for topic in stored.topics.ids.tolist()], np.int32))
    moved = with_columns(stored, ids, np.sort(np.r_[topics.ids, list(stored.anchors)]).astype(np.int32))
    return replace(
        moved,
        topics=topics[np.argsort(topics.ids)],
        found_tiny=sorted(now(topic) for topic in stored.found_tiny if topic not in lost),
        joined={now(topic): now(stored.resolved(topic)) for topic in stored.joined if topic not in lost},
        judged=sorted(now(topic) for topic in stored.judged if topic not in lost),
        style=stored.style and sorted(now(topic) for topic in stored.style if topic not in lost),
        announced=[[now(topic), *rest] for topic, *rest in stored.announced if topic not in lost],
        revisions=[row | {"parent": now(row["parent"]), "child": now(row["child"])} for row in stored.revisions],
    )
