"""Give a place to the topics that were found outside the sample."""

from dataclasses import replace

import numpy as np

from sddm_spark.history.remeasuring import measured
from sddm_spark.history.state import Hindsight
from sddm_spark.numerics.grouping import places
from sddm_spark.tables import FIRST_UNMATCHED, free_ids
from sddm_spark.topic_model.ids import identified
from sddm_spark.topic_model.tiny import is_tiny
from sddm_spark.topic_model.topics import NEW, Topics


def with_subjects(
    state: Hindsight, found: Topics, fresh: list[str], curated: frozenset[int], threads: int
) -> Hindsight:
    """With the topics that were `found`, each NEW or in place of the one with its id, and its sample measured again.

    The totals of the `fresh` periods are so far those of their sample alone.
    """
    others = state.topics[np.flatnonzero(~np.isin(state.topics.ids, found.ids))]
    topics, taken = others.beside(found.ids, found.counts), {*state.judged, *state.anchors, *curated}
    are_tiny = is_tiny(topics.counts)
    # A tiny one claims no trajectory: the filter's shares of it would be mostly stray words.
    unmatched = np.flatnonzero(are_tiny & (topics.ids == NEW))
    topics.ids[unmatched] = free_ids(FIRST_UNMATCHED, len(unmatched), taken)
    unclaimed = set(state.sums.ids) - {*state.topics.ids.tolist(), *state.joined}
    topics = identified(topics, state.sums.topics(unclaimed, 1, len(found.background)), taken)
    is_found = np.arange(len(topics)) >= len(others)
    found_ids = set(topics.ids[is_found].tolist())
    grown = replace(
        state,
        topics=topics[np.argsort(topics.ids)],
        found_tiny=sorted({*state.found_tiny, *topics.ids[is_found & are_tiny].tolist()}),
        judged=sorted({*state.judged, *found_ids}),
        style=state.style and sorted(set(state.style) - found_ids),
    )
    grown = measured(state, grown, np.ones(len(state.sample), bool), threads)
    grown.imputation_variance[places(fresh, grown.periods)] = 0  # the rest of their documents are yet to be measured
    return grown
