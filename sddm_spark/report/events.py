"""The events of topics and themes, each beside its curve, in the whole corpus and within a group."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sddm_spark.curation.descriptions import STORY, story_of
from sddm_spark.report.axis import Axis
from sddm_spark.report.curves import Curves, read_curves, read_theme_curves
from sddm_spark.report.descriptions import Description, description_rows
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.levels import FALLS, RISES, Move, Series, move_of
from sddm_spark.report.themes import Theme, read_themes
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

Row = Mapping[str, Any]
_LISTS = ("words", "groups", "former_words")


@dataclass(frozen=True, eq=False)
class Event:
    """A `row` of `events` or `theme_events`, and the `move` that its curve shows.

    Attributes:
        topic: for a theme's event, the one that moved most.
        companions: the ids of the other subjects of its story that moved the same way.
        story: what a language model wrote of that story.
    """

    row: Row
    move: Move
    topic: Topic
    theme: Theme | None = None
    companions: tuple[int, ...] = ()
    story: Description | None = None

    @property
    def subject(self) -> Topic | Theme:
        return self.theme or self.topic

    @property
    def period(self) -> str:
        return self.row["period"]

    def is_about(self, other: Row) -> bool:
        """Whether a row that was written at another time, with a subject and a `period`, may mean this event."""
        theme_id = self.theme.theme_id if self.theme else None
        is_same = other["theme_id"] == theme_id and (self.theme or other["topic_id"] == self.topic.topic_id)
        dates = self.row["earliest"], max(self.row["latest"], self.row["until"])
        return bool(is_same) and dates[0] <= (other["period"] or "") <= dates[1]


def read_events(store: Store, axis: Axis, topics: Sequence[Topic], with_themes: bool = False) -> list[Event]:
    """The events of these topics, and perhaps of their themes, the most important first."""
    by_id = {topic.topic_id: topic for topic in topics}
    of_topics = _by_subject(store.read("events", topic_ids=list(by_id)).to_pylist(), "topic_id")
    curves = read_curves(store, axis, [by_id[topic_id] for topic_id in of_topics])
    events = [Event(row, move, by_id[row["topic_id"]]) for row, move in _moves(of_topics, curves, axis)]
    stories = by_story([event.row for event in events if not event.topic.is_style])
    if with_themes:
        themes = {theme.theme_id: theme for theme in read_themes(store, topics)}
        of_themes = _by_subject(store.read("theme_events").to_pylist(), "theme_id")
        events += [
            Event(row, move, by_id[row["topic_id"]], themes[row["theme_id"]])
            for row, move in _moves(of_themes, read_theme_curves(store, axis, list(of_themes)), axis)
            if row["theme_id"] in themes and row["topic_id"] in by_id
        ]
    written = _written_stories(store, events)
    events = [
        dataclasses.replace(event, companions=companions_of(event.row, stories), story=written.get(event.row["story"]))
        for event in events
    ]
    return sorted(
        events, key=lambda e: (-e.row["importance"], bool(e.theme), e.topic.topic_id, e.period, e.row["kind"])
    )


def within_group(store: Store, axis: Axis, events: Sequence[Event], group: str) -> list[Event]:
    """The topics' events that `group` drove or shares, each with the move of the group's own curve."""
    topics = list({event.topic.topic_id: event.topic for event in events}.values())
    shares, row_of = GroupShares(store, axis, topics), {topic.topic_id: row for row, topic in enumerate(topics)}
    curves, sizes = shares.of_group(group), shares.sizes[shares.index(group)] * ~axis.unmeasured
    rows = _by_subject(store.read("events", topic_ids=list(row_of)).to_pylist(), "topic_id")
    found = []
    for event in events:
        curve = curves[row_of[event.topic.topic_id]]
        move = move_of(event.row, rows[event.topic.topic_id], Series(axis, curve.share, sizes))
        spans = (slice(level.periods.start, level.periods.stop) for level in (move.old, move.new))
        before, after = (curve[span].overall(sizes[span]) if sizes[span].any() else None for span in spans)
        if group in event.row["groups"] or len(shares.groups) == 1 or _moved_alike(event, before, after):
            found.append(dataclasses.replace(event, move=move, companions=()))
    return found


def direction(row: Row) -> int:
    return (row["kind"] in RISES) - (row["kind"] in FALLS)


def by_story(rows: Sequence[Row]) -> dict[tuple[int, int], list[int]]:
    """The topics that move each way in each story. A model of format 2 has no stories."""
    stories = defaultdict(list)
    for row in sorted(rows, key=lambda row: (-row["importance"], row["topic_id"])):
        if row["story"] is not None:
            stories[row["story"], direction(row)].append(row["topic_id"])
    return stories


def companions_of(row: Row, stories: Mapping[tuple[int, int], list[int]]) -> tuple[int, ...]:
    own = row["topic_id"] if row.get("theme_id") is None else None
    return tuple(topic for topic in dict.fromkeys(stories.get((row["story"], direction(row)), ())) if topic != own)


def _by_subject(rows: list[dict[str, Any]], key: str) -> dict[int, list[Row]]:
    found: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        filled = {"until": row["until"] or row["period"], **{name: row[name] or [] for name in _LISTS}}
        found[row[key]].append(row | filled)
    return found


def _moves(by_subject: Mapping[int, list[Row]], curves: Curves, axis: Axis) -> Iterator[tuple[Row, Move]]:
    for shares, rows in zip(curves.share, by_subject.values(), strict=True):
        series = Series(axis, shares, axis.documents)
        yield from ((row, move_of(row, rows, series)) for row in rows)


def _written_stories(store: Store, events: Sequence[Event]) -> dict[int, Description]:
    """By story number."""
    rows = [{**event.row, "theme_id": event.theme and event.theme.theme_id} for event in events]
    stories = ((story_of(row, rows), row) for row in description_rows(store, STORY))
    return {story: Description.of(row) for story, row in stories if story is not None}


def _moved_alike(event: Event, before: Curves | None, after: Curves | None) -> bool:
    """Whether a group's share moved the event's way, by more than its intervals allow to chance."""
    if before is None or after is None or not direction(event.row):
        return False
    lower, upper = (before, after) if direction(event.row) > 0 else (after, before)
    return bool(upper.share - lower.share > math.hypot(upper.share - upper.low, lower.high - lower.share))
