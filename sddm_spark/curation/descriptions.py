"""Which of the names that a language model wrote are still of the subject that they were written for."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

TOPIC, THEME, STORY = "topic", "theme", "story"  # the values of `subject`

Row = Mapping[str, Any]


def lasting(before: Mapping[str, pa.Table], after: Mapping[str, pa.Table]) -> pa.Table:
    """The `descriptions` of the tables `before` a run, less those of topics and themes that it has changed.

    One has changed if its label has lost its first term. It shows its new label until it is named again.
    """
    changed = {(TOPIC, topic) for topic in _relabelled(before["topics"], after["topics"], "topic_id")}
    changed |= {(THEME, theme) for theme in _relabelled(before["theme_members"], after["theme_members"], "theme_id")}
    rows = before["descriptions"].to_pylist()
    kept = [row for row in rows if (row["subject"], row.get(f"{row['subject']}_id")) not in changed]
    return pa.Table.from_pylist(kept, before["descriptions"].schema)


def _relabelled(before: pa.Table, after: pa.Table, key: str) -> set[int]:
    old, new = (dict(zip(own[key].to_pylist(), own["label"].to_pylist(), strict=True)) for own in (before, after))
    return {id for id, label in old.items() if label and label.split(", ")[0] not in (new.get(id) or "")}


def story_of(description: Row, events: Sequence[Row]) -> int | None:
    """The number of the story that has the event by which a description knows it; None unless there is just one.

    `events` are rows of `theme_events`, and of `events` with a null `theme_id`. An update may move an event's date.
    """
    period, theme = description["period"], description["theme_id"]
    meant = [
        event
        for event in events
        if event["theme_id"] == theme
        and (theme is not None or event["topic_id"] == description["topic_id"])
        and event["earliest"] <= period <= max(event["latest"], event["until"])
    ]
    stories = {event["story"] for event in [event for event in meant if event["period"] == period] or meant}
    return stories.pop() if len(stories) == 1 else None
