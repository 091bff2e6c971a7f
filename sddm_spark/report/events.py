"""The `events` table, in the whole corpus and within a group."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sddm_spark.report.axis import Axis
from sddm_spark.report.curves import Curves
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

RISES, FALLS = ("born", "returned", "rose"), ("fell", "ended")
_LISTS = ("words", "groups", "former_words")


@dataclass(frozen=True)
class Finding:
    """What a row of `events` or `theme_events` says. The last five are null in a model of format 2."""

    kind: str
    period: str
    earliest: str
    latest: str
    until: str
    before: float | None  # None only within a group that had no documents then
    after: float | None
    q_value: float
    importance: float
    words: list[str]
    groups: list[str]
    former_words: list[str]
    p_value: float | None
    story: int | None
    caveat: str | None
    story_before: float | None
    story_after: float | None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Finding":
        return cls(**{field.name: row[field.name] for field in dataclasses.fields(cls)})


@dataclass(frozen=True)
class Event(Finding):
    """A row of `events`.

    Attributes:
        old, new: the periods, by position, in which the topic surely stood at its share `before` and `after`.
    """

    topic: Topic
    old: range
    new: range


def read_events(store: Store, axis: Axis, topics: Sequence[Topic]) -> list[Event]:
    """The events of these topics, the most important first."""
    by_id, of_topic = {topic.topic_id: topic for topic in topics}, defaultdict(list)
    for row in store.read("events", topic_ids=list(by_id)).to_pylist():
        filled = {"until": row["until"] or row["period"], **{name: row[name] or [] for name in _LISTS}}
        of_topic[row.pop("topic_id")].append(row | filled)
    events = []
    for topic_id, rows in of_topic.items():
        events += [Event(topic=by_id[topic_id], **row, **_levels(row, rows, axis)) for row in rows]
    return sorted(events, key=lambda event: (-event.importance, event.topic.topic_id, event.period, event.kind))


def within_group(store: Store, axis: Axis, events: Sequence[Event], group: str) -> dict[int, Event]:
    """The events that `group` drove or shares, by their place in `events`, with its own shares before and after."""
    topics = list({event.topic.topic_id: event.topic for event in events}.values())
    shares, row_of = GroupShares(store, axis, topics), {topic.topic_id: row for row, topic in enumerate(topics)}
    curves, sizes = shares.of_group(group), shares.sizes[shares.index(group)] * ~axis.unmeasured
    found = {}
    for place, event in enumerate(events):
        curve = curves[row_of[event.topic.topic_id]]
        before, after = (curve[part].overall(sizes[part]) if sizes[part].any() else None for part in _states(event))
        if group in event.groups or len(shares.groups) == 1 or _moved_alike(event, before, after):
            own = [None if level is None else float(level.share) for level in (before, after)]
            found[place] = dataclasses.replace(event, before=own[0], after=own[1], story_before=None, story_after=None)
    return found


def _levels(row: dict[str, Any], rows: list[dict[str, Any]], axis: Axis) -> dict[str, Any]:
    """An event's `old` and `new`. A level surely held from one move's `until` to the next one's `earliest`."""
    moves, position = [other for other in rows if other["kind"] != "reworded"], axis.position
    start, settled = position[row["period"]], position[row["until"]]
    reached = [position[move["until"]] for move in moves if move["period"] < row["period"]]
    left = [position[move["earliest"]] for move in moves if move["period"] > row["period"]]
    first = min(max(reached, default=int(axis.unmeasured.argmin())), max(start - 1, 0))
    old = range(first, max(position[row["earliest"]], first + 1))
    return {"old": old, "new": range(settled, max(min(left, default=len(axis.periods)), settled + 1))}


def _states(event: Event) -> tuple[slice, slice]:
    return slice(event.old.start, event.old.stop), slice(event.new.start, event.new.stop)


def _moved_alike(event: Event, before: Curves | None, after: Curves | None) -> bool:
    """Whether a group's share moved the event's way, by more than its intervals allow to chance."""
    if before is None or after is None or event.kind == "reworded":
        return False
    lower, upper = (before, after) if event.kind in RISES else (after, before)
    return bool(upper.share - lower.share > math.hypot(upper.share - upper.low, lower.high - lower.share))
