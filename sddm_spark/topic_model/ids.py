"""Give the smoother's new topics their ids."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sddm_spark.tables import FIRST_UNMATCHED, free_ids
from sddm_spark.topic_model.parameters import SAME_SUBJECT
from sddm_spark.topic_model.similarity import cosines, masses
from sddm_spark.topic_model.topics import NEW, Topics


def matched(topics: Topics, trajectories: Topics) -> dict[int, int]:
    """By the Hungarian algorithm, the id of the trajectory that each of some topics continues, by its position."""
    if not (len(topics) and len(trajectories)):
        return {}
    alike = cosines(topics.counts, topics.background, trajectories.counts)
    alike *= alike > SAME_SUBJECT
    pairs = zip(*linear_sum_assignment(alike, maximize=True), strict=True)
    return {int(row): int(trajectories.ids[column]) for row, column in pairs if alike[row, column]}


def identified(topics: Topics, unclaimed: Topics, taken: Collection[int]) -> Topics:
    """With an id for each NEW topic: that of an `unclaimed` trajectory of the same subject, or else one of its own."""
    ids, new = topics.ids.copy(), np.flatnonzero(topics.ids == NEW)
    for row, topic_id in matched(topics[new], unclaimed).items():
        ids[new[row]] = topic_id
    unmatched = np.flatnonzero(ids == NEW)
    by_size = unmatched[np.argsort(-masses(topics.counts)[unmatched], kind="stable")]
    ids[by_size] = free_ids(FIRST_UNMATCHED, len(by_size), {*taken, *ids.tolist()})
    return replace(topics, ids=ids)
