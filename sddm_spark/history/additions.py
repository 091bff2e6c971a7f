"""Give a place to the topics that were found outside the sample."""

from dataclasses import replace

import numpy as np

from sddm_spark.history.remeasuring import measured
from sddm_spark.history.state import Hindsight
from sddm_spark.numerics.grouping import places
from sddm_spark.topic_model.ids import identified
from sddm_spark.topic_model.topics import Topics


def with_topics(state: Hindsight, topics: Topics, fresh: list[str], curated: frozenset[int], threads: int) -> Hindsight:
    """With these topics, which are its own and some NEW ones, and with its sample measured again.

    The totals of the `fresh` periods are so far those of their sample alone.
    """
    unclaimed = set(state.sums.ids) - {*state.topics.ids.tolist(), *state.joined}
    trajectories = state.sums.topics(unclaimed, 1, topics.counts.shape[1])
    topics = identified(topics, trajectories, {*state.judged, *state.anchors, *curated})
    grown = replace(state, topics=topics[np.argsort(topics.ids)], judged=sorted({*state.judged, *topics.ids.tolist()}))
    grown = measured(state, grown, np.ones(len(state.sample), bool), threads)
    grown.imputation_variance[places(fresh, grown.periods)] = 0  # the rest of their documents are yet to be measured
    return grown
