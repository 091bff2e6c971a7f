"""Topics, their histories and their changes as rows of plain data."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, first_period, numbers, positions, read_axis
from sddm_spark.report.changes import Change, sentence_of
from sddm_spark.report.curves import Curves, forward_only, read_curves
from sddm_spark.report.events import Event, read_events, within_group
from sddm_spark.report.evidence import Evidence
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.style import listed
from sddm_spark.report.themes import read_themes
from sddm_spark.report.topics import Topic, read_topics, shown, shown_as
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS

Row = dict[str, Any]

TOPIC_COLUMNS = [*(field.name for field in dataclasses.fields(Topic)), "theme_id", "theme"]
HISTORY_COLUMNS = ["topic_id", "period", "status", "share", "documents", "drift", "top_words", "low", "high", "events"]
# Programs may know the other columns by their places.
_ADDED = ["former_words", "p_value", "story", "caveat", "story_before", "story_after"]
_CHANGE = [*(name for name in SCHEMAS["events"].names if name not in _ADDED), "name", "label", "sentence", "evidence"]
CHANGE_COLUMNS = [*_CHANGE, *_ADDED]
GROUP_CHANGE_COLUMNS = [*_CHANGE, "group", "overall_before", "overall_after", *_ADDED]
THEME_CHANGE_COLUMNS = [*SCHEMAS["theme_events"].names, "label", "sentence"]


def found_by(store: Store, topics: Sequence[Topic], text: str) -> list[Topic]:
    """Those of `topics` that a word, a phrase or a sentence finds, the best first."""
    from sddm_spark.curation.search import search  # it loads SciPy

    by_id = {topic.topic_id: topic for topic in topics}
    matches = search(store, text, every=not all(topic.confirmed for topic in topics))
    return [by_id[match.topic_id] for match in matches if match.topic_id in by_id]


def topic_rows(store: Store, topics: Sequence[Topic]) -> list[Row]:
    themes = {topic.topic_id: theme for theme in read_themes(store, topics) for topic in theme.topics}
    rows = []
    for topic in topics:
        theme = themes.get(topic.topic_id)
        rows.append(dataclasses.asdict(topic) | {"theme_id": theme and theme.theme_id, "theme": theme and theme.label})
    return rows


def in_group(store: Store, axis: Axis, topics: Sequence[Topic], group: str) -> list[Topic]:
    """The topics that appear in `group`, with their sizes and periods within it."""
    shares, found = np.nan_to_num(GroupShares(store, axis, topics).of_group(group).share), []
    for topic, share, documents in zip(topics, shares, _documents(store, axis, topics, group), strict=True):
        if active := [axis.periods[place] for place in np.flatnonzero(share)]:
            peak, total = axis.periods[share.argmax()], float(documents.sum())
            topic = dataclasses.replace(topic, first_period=active[0], last_period=active[-1], peak_period=peak)
            found.append(dataclasses.replace(topic, active_periods=len(active), documents=total))
    return found


def topic_curves(store: Store, axis: Axis, topics: Sequence[Topic], group: str | None) -> Curves:
    """(topics, columns), in the whole corpus or within a group."""
    if group is None:
        return read_curves(store, axis, topics).by_column(axis)
    shares = GroupShares(store, axis, topics)
    return shares.of_group(group).pooled(shares.sizes[shares.index(group)], axis.starts)


def history_rows(store: Store, topic: Topic, group: str | None = None) -> list[Row]:
    """A row for each period in which the topic's share is known. With a group, the figures are the group's."""
    axis = read_axis(store)
    curve, documents = topic_curves(store, axis, [topic], group)[0], _documents(store, axis, [topic], group)[0]
    events = sorted(read_events(store, axis, [topic]), key=lambda event: event.period)
    followed = store.read(
        "trajectories", topic_ids=[topic.topic_id], columns=["period", "status", "drift", "top_words"]
    )
    smoothed = store.read("word_history", topic_ids=[topic.topic_id], columns=["period", "drift", "top_words"])
    words = {row["period"]: row for table in (followed, smoothed) for row in table.to_pylist()}
    rows, lows, highs = [], listed(curve.low), listed(curve.high)
    for place in np.flatnonzero(~np.isnan(curve.share)):
        period, share, low, high = axis.periods[place], curve.share[place], lows[place], highs[place]
        row = {"topic_id": topic.topic_id, "period": period, "status": "active", "drift": None}
        row |= {"top_words": topic.top_words, **words.get(period, {})}
        row |= {"share": float(share), "low": low, "high": high, "documents": float(documents[place])}
        row["events"] = [event.kind for event in events if event.period == period]
        if low is not None:
            row["status"] = _status(events, period)
        rows.append({column: row[column] for column in HISTORY_COLUMNS})
    return rows


def change_rows(store: Store, since: str | int | None = None, group: str | None = None) -> list[Row]:
    """The rows of `events`, the most important first, each with its sentence and the ids of documents that show it.

    With a group: those that it drove or shares, with its own `before` and `after`.
    """
    axis, everything = read_axis(store), read_topics(store)
    topics, start = shown(everything, axis), first_period(store, since)
    events = [event for event in read_events(store, axis, topics) if event.period >= start]
    chosen = dict(enumerate(events)) if group is None else within_group(store, axis, events, str(group))
    evidence = Evidence(store, axis, shown_as(everything, topics))
    keys, wanted = {}, defaultdict(set)
    for place, event in chosen.items():
        if period := evidence.period_of(event):
            keys[place] = event.topic.topic_id, period
            wanted[event.topic.topic_id].add(period)
    documents, rows = evidence.read(wanted), []
    for place, event in chosen.items():
        topic, sentence = event.topic, Change(event).sentence
        row = {"topic_id": topic.topic_id, **{name: getattr(event, name) for name in SCHEMAS["events"].names[1:]}}
        row |= {"name": topic.name, "label": topic.label, "sentence": sentence}
        row["evidence"] = [document["document_id"] for document in documents[keys[place]]] if place in keys else []
        if group is not None:
            row |= {"sentence": f"In {group}, {sentence}", "group": str(group)}
            row |= {"overall_before": events[place].before, "overall_after": events[place].after}
        rows.append(row)
    return rows


def theme_change_rows(store: Store, since: str | int | None = None) -> list[Row]:
    """The rows of `theme_events`, the most important first, each with its theme's label and its sentence."""
    store.require()
    labels, start = (
        {row["theme_id"]: row["label"] for row in store.read("themes").to_pylist()},
        first_period(store, since),
    )
    rows = [row | {"label": labels[row["theme_id"]]} for row in store.read("theme_events").to_pylist()]
    rows.sort(key=lambda row: (-row["importance"], row["theme_id"], row["period"]))
    return [row | {"sentence": sentence_of(row, row["label"])} for row in rows if row["period"] >= start]


def _status(events: Sequence[Event], period: str) -> str:
    """What a topic's events, in order of time, say of it in a period."""
    turns = [event for event in events if event.kind in ("born", "returned", "ended")]
    if past := [event for event in turns if (event.until if event.kind == "ended" else event.period) <= period]:
        last = past[-1]
        return "dormant" if last.kind == "ended" else last.kind if last.period == period else "active"
    return "dormant" if turns and turns[0].kind != "ended" else "active"


def _documents(store: Store, axis: Axis, topics: Sequence[Topic], group: str | None) -> np.ndarray:
    """(topics, periods): each topic's documents."""
    ids, forward = [topic.topic_id for topic in topics], forward_only(axis, topics)
    documents = np.zeros(forward.shape)
    names = ("history", "trajectories") if group is None else ("group_history", "shares")
    for name, cells in zip(names, (~forward, forward), strict=True):
        if cells.any():
            columns = ["topic_id", "period", "documents", *([] if group is None else ["group"])]
            table = store.read(name, topic_ids=ids, columns=columns)
            rows, periods = positions(table["topic_id"], ids), positions(table["period"], axis.periods)
            wanted = cells[rows, periods] & (group is None or positions(table["group"], [group]) == 0)
            documents[rows[wanted], periods[wanted]] = numbers(table["documents"])[wanted]
    return documents
