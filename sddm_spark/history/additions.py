"""Give a place to the topics that were found outside the sample."""

from dataclasses import replace

import numpy as np

from sddm_spark.history.remeasuring import measured
from sddm_spark.history.state import Hindsight
from sddm_spark.numerics.grouping import places
from sddm_spark.tables import free_ids
from sddm_spark.topic_model.ids import identified
from sddm_spark.topic_model.tiny import TINY_IDS, is_tiny
from sddm_spark.topic_model.topics import NEW, Topics


def with_topics(state: Hindsight, topics: Topics, fresh: list[str], curated: frozenset[int], threads: int) -> Hindsight:
    """With these topics, which are most of its own and some NEW ones, and with its sample measured again.

    The totals of the `fresh` periods are so far those of their sample alone.
    """
    ids, taken = topics.ids.copy(), {*state.judged, *state.anchors, *curated}
    tiny = np.flatnonzero((ids == NEW) & is_tiny(topics.counts))
    ids[tiny] = free_ids(TINY_IDS.start, len(tiny), taken)
    unclaimed = set(state.sums.ids) - {*state.topics.ids.tolist(), *state.joined}
    topics = identified(replace(topics, ids=ids), state.sums.topics(unclaimed, 1, topics.counts.shape[1]), taken)
    gone = set(state.topics.ids.tolist()) - set(topics.ids.tolist())
    grown = replace(
        state,
        topics=topics[np.argsort(topics.ids)],
        judged=sorted({*state.judged, *topics.ids.tolist()}),
        joined={topic: other for topic, other in state.joined.items() if state.resolved(topic) not in gone},
        revisions=[row for row in state.revisions if row["child"] not in gone],
    )
    grown = measured(state, grown, np.ones(len(state.sample), bool), threads)
    grown.imputation_variance[places(fresh, grown.periods)] = 0  # the rest of their documents are yet to be measured
    return grown
