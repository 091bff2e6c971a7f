"""The page's changes and alerts. The page chooses among them for the reader's range, and words none itself."""

import dataclasses
from collections import defaultdict
from typing import Any

from sddm_spark.report.changes import Change, headline, rise_and_fall
from sddm_spark.report.descriptions import Description
from sddm_spark.report.events import Event, direction
from sddm_spark.report.page_data import PageData
from sddm_spark.report.text import clipped
from sddm_spark.store import Store

_MOST_ALERTS = 300


def key_of(event: Event) -> str:
    return f"theme-{event.theme.theme_id}" if event.theme else f"topic-{event.topic.topic_id}"


def written_data(written: Description | None) -> dict[str, str] | None:
    return dataclasses.asdict(written) if written else None


def changes_data(store: Store, data: PageData) -> dict[str, Any]:
    by_subject = defaultdict(list)
    for event in data.events:
        by_subject[key_of(event)].append(event)
    stories = {str(event.row["story"]): written_data(event.story) for event in data.events if event.story}
    return {
        "eventCount": data.event_count,
        "events": [_event(data, event, by_subject[key_of(event)]) for event in data.events],
        "stories": stories,
        "alerts": _alerts(store, data),
    }


def _event(data: PageData, event: Event, of_subject: list[Event]) -> dict[str, Any]:
    """`paired` is how it leads if the range holds both the periods in `needs`."""
    told = _told(data, Change(event))
    if pair := rise_and_fall(event, of_subject):
        told["paired"] = _told(data, headline(event, pair)) | {"needs": [each.move.at for each in pair]}
    return told


def _told(data: PageData, change: Change) -> dict[str, Any]:
    """Periods are by position."""
    event = change.event
    return {
        "of": key_of(event),
        "topic": event.topic.topic_id,
        "at": event.move.at,
        "story": event.row["story"],
        "companions": event.companions,
        **{name: getattr(change, name) for name in ("kind", "when", "predicate", "sequel", "details", "caveat")},
        "levels": [[level.periods[0], level.periods[-1], round(level.share or 0, 7)] for level in change.levels],
        "moves": [[move.kind, move.at, move.changing[0], move.changing[-1]] for move in change.moves],
        "words": event.row["words"],
        "evidence": data.evidence.period_of(event),
    }


def _alerts(store: Store, data: PageData) -> list[dict[str, Any]]:
    """The latest first. `event` is the place of the event that an alert is of, if it still stands."""
    columns = ["run_period", "theme_id", "topic_id", "kind", "period", "importance", "sentence"]
    rows = [row for row in store.read("alerts", columns=columns).to_pylist() if row["topic_id"] in data.shown_as]
    alerts = []
    for row in sorted(rows, key=lambda row: (row["run_period"], row["importance"]), reverse=True)[:_MOST_ALERTS]:
        row |= {"topic_id": data.shown_as[row["topic_id"]]}
        same = (place for place, e in enumerate(data.events) if e.is_about(row) and direction(e.row) == direction(row))
        told = {"run": row["run_period"], "topic": row["topic_id"], "sentence": clipped(row["sentence"] or "", 1000)}
        alerts.append(told | {"event": next(same, None)})
    return alerts
