"""What the parts of the page share, read once."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np

from sddm_spark.periods import NUMBER, bounds, length_of
from sddm_spark.report.axis import Axis, read_axis, read_settings
from sddm_spark.report.changes import in_span, leading_changes
from sddm_spark.report.curves import Curves, read_curves
from sddm_spark.report.events import Event, read_events
from sddm_spark.report.evidence import Evidence
from sddm_spark.report.topics import Topic, read_topics, shown, shown_as
from sddm_spark.report.trajectories import Trajectory, read_trajectories
from sddm_spark.store import Store

MOST_TOPICS = 1000
_MOST_EVENTS = 5000
_SPANS = {"4 weeks": 28, "3 months": 92, "12 months": 366} | {
    f"{n} years": 365.25 * n + 7 for n in (5, 10, 20, 50, 100)
}
_CELLS = 120_000  # topics by columns, past which periods share a column
_COLUMNS = 100, 400


@dataclass(frozen=True)
class PageData:
    """The mappings are by topic id.

    Attributes:
        everything: all the model's topics.
        topics: those in the page: first the ones that it opens on, then by size.
        events: theirs and their themes', the most important first.
        event_count: how many the model has.
        curves: by period.
    """

    settings: dict[str, Any]
    axis: Axis
    everything: list[Topic]
    topics: list[Topic]
    shown_as: dict[int, int]
    events: list[Event]
    event_count: int
    curves: dict[int, Curves]
    trajectories: dict[int, Trajectory]
    evidence: Evidence


def read_page_data(store: Store) -> PageData:
    everything, axis = read_topics(store), read_axis(store)
    topics = shown(everything, axis)
    axis = axis.in_columns(int(np.clip(_CELLS // max(len(topics), 1), *_COLUMNS)))
    events = read_events(store, axis, topics, with_themes=True)
    of_subjects = [event for event in events if not event.topic.is_style]
    starts = ["", *(axis.periods[first] for first in recent_spans(axis).values())]
    leading = [change.event for since in starts for change in leading_changes(in_span(of_subjects, since))]
    news = {event.topic.topic_id for event in leading}
    topics = sorted(topics, key=lambda topic: topic.topic_id not in news)[:MOST_TOPICS]
    members, curves = shown_as(everything, topics), read_curves(store, axis, topics)
    held = [event for event in events if event.topic.topic_id in members]
    return PageData(
        settings=read_settings(store),
        axis=axis,
        everything=everything,
        topics=topics,
        shown_as=members,
        events=[event for place, event in enumerate(held) if place < _MOST_EVENTS or event in leading],
        event_count=len(events),
        curves={topic.topic_id: curves[row] for row, topic in enumerate(topics)},
        trajectories=read_trajectories(store, members),
        evidence=Evidence(store, axis, members),
    )


def recent_spans(axis: Axis) -> dict[str, int]:
    """Ranges that end with the last period, by name: the position of each one's first."""
    if axis.is_undated:
        return {}
    last, unit = axis.periods[-1], length_of(axis.periods[-1])
    spans = {f"Last {unit}" if unit != NUMBER else "Last period": len(axis.periods) - 1}
    if unit == NUMBER:
        spans |= {f"Last {count} periods": len(axis.periods) - count for count in (5, 10, 25)}
    else:
        end = bounds(last)[1]
        for name, days in _SPANS.items():
            first = bisect_left(axis.periods, end.toordinal() - days, key=lambda label: bounds(label)[0].toordinal())
            if first < min(spans.values()):
                spans[f"Last {name}"] = first
    return {name: first for name, first in spans.items() if first > 0}
