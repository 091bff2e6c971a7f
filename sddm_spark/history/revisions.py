"""Which measured topics are shown as one, and what an update has changed about that."""

from collections.abc import Collection
from typing import Any

import numpy as np

from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.geometry import stricter
from sddm_spark.tables import is_matchers
from sddm_spark.topic_model.merging import side_by_side
from sddm_spark.topic_model.parameters import LEAST_SOURCES, SAME_WORDING, SPLIT
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import leading_topics


def join_wordings(state: Hindsight, known: Collection[int], curated: Collection[int], granularity: float) -> None:
    """Show as one the topics that read alike where they meet. Each is still measured, so this changes no other.

    Two topics that people already know need a cosine as strict as at twice the granularity, and are left apart
    if a user has named or edited either, or if they come of a split.
    """
    known, parted = (
        set(known),
        {topic for row in state.revisions if row["kind"] == "split" for topic in (row["parent"], row["child"])},
    )
    proportions = state.learned_proportions
    proportions.data[proportions.data < LEADS * UNIT] = 0
    proportions.eliminate_zeros()
    sizes = dict(zip(state.topics.ids.tolist(), masses(state.topics.counts).tolist(), strict=True))
    for cosine, *pair in side_by_side(state.topics, state.sample.dated, proportions):
        ids = {state.resolved(topic) for topic in pair}
        is_merge = ids <= known
        if len(ids) < 2 or cosine <= stricter(SAME_WORDING, granularity * (2 if is_merge else 1)):
            continue
        if is_merge and (ids <= parted or not ids.isdisjoint(curated)):
            continue
        gone, stays = sorted(ids, key=lambda topic: (topic in known, is_matchers(topic), sizes[topic], -topic))
        state.joined[gone] = stays
        if is_merge:
            state.revisions = [*state.revisions, revision("merge", state, gone, stays, 1.0)]


def record_splits(stored: Hindsight, state: Hindsight, before: np.ndarray) -> None:
    """Note the new topics that took a good part of an old one's documents.

    `before` has each document's row in the stored sample, or -1.
    """
    parents, children = shown_leading(stored)[before[before >= 0]], shown_leading(state)[before >= 0]
    has_moved = (parents >= 0) & (children >= 0) & ~np.isin(children, stored.topics.ids)
    pairs, moved = np.unique(np.column_stack([parents, children])[has_moved], axis=0, return_counts=True)
    for (parent, child), count in zip(pairs.tolist(), moved.tolist(), strict=True):
        if count >= max(LEAST_SOURCES, SPLIT * np.count_nonzero(parents == parent)):
            part = count / np.count_nonzero(children == child)
            state.revisions = [*state.revisions, revision("split", state, parent, child, part)]


def shown_leading(state: Hindsight) -> np.ndarray:
    """(M,) the id under which each document's leading topic is shown before any edit, or -1."""
    shown = np.array([*map(state.resolved, state.topics.ids.tolist()), -1])
    return shown[leading_topics(state.learned_proportions, LEADS * UNIT)]


def revision(kind: str, state: Hindsight, parent: int, child: int, part: float) -> dict[str, Any]:
    return {"kind": kind, "period": state.periods[-1], "parent": parent, "child": child, "part": round(part, 3)}
