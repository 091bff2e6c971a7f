"""What the parts of the page share, read once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, read_axis, read_settings
from sddm_spark.report.changes import Change, leading_changes
from sddm_spark.report.curves import Curves, read_curves
from sddm_spark.report.events import Event, read_events
from sddm_spark.report.evidence import Evidence
from sddm_spark.report.topics import Topic, read_topics, shown, shown_as
from sddm_spark.report.trajectories import Trajectory, read_trajectories
from sddm_spark.store import Store

MOST_TOPICS = 1000
_CELLS = 120_000  # topics by columns, past which periods share a column
_COLUMNS = 100, 400


@dataclass(frozen=True)
class PageData:
    """The mappings are by topic id.

    Attributes:
        everything: all the model's topics.
        topics: those in the page: first the ones that it opens on, then by size.
        leading: the changes that matter most, from each of a few periods on; "" is all time.
        curves: by period.
    """

    settings: dict[str, Any]
    axis: Axis
    everything: list[Topic]
    topics: list[Topic]
    shown_as: dict[int, int]
    events: list[Event]
    leading: dict[str, list[Change]]
    curves: dict[int, Curves]
    trajectories: dict[int, Trajectory]
    evidence: Evidence

    def events_of(self, topic: Topic) -> list[Event]:
        return [event for event in self.events if event.topic is topic]


def read_page_data(store: Store) -> PageData:
    everything, axis = read_topics(store), read_axis(store)
    topics = shown(everything, axis)
    axis = axis.in_columns(int(np.clip(_CELLS // max(len(topics), 1), *_COLUMNS)))
    events = read_events(store, axis, topics)
    leading = {since: leading_changes(events, axis, since) for since in ["", *_recent(axis)]}
    news = {change.event.topic.topic_id for changes in leading.values() for change in changes}
    topics = sorted(topics, key=lambda topic: topic.topic_id not in news)[:MOST_TOPICS]
    members, curves = shown_as(everything, topics), read_curves(store, axis, topics)
    return PageData(
        settings=read_settings(store),
        axis=axis,
        everything=everything,
        topics=topics,
        shown_as=members,
        events=[event for event in events if event.topic.topic_id in members],
        leading=leading,
        curves={topic.topic_id: curves[row] for row, topic in enumerate(topics)},
        trajectories=read_trajectories(store, members),
        evidence=Evidence(store, axis, members),
    )


def _recent(axis: Axis) -> list[str]:
    """The first of the last half, quarter and tenth of the periods, and the last period."""
    count = len(axis.periods)
    return [
        axis.periods[-span]
        for span in sorted({count // 2, count // 4, count // 10, 1}, reverse=True)
        if 0 < span < count - 1
    ]
