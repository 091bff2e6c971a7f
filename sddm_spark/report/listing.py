"""Topics and their histories as rows of plain data."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, numbers, positions, read_axis
from sddm_spark.report.curves import Curves, forward_only, read_curves
from sddm_spark.report.descriptions import Description
from sddm_spark.report.events import Event, read_events
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.style import listed
from sddm_spark.report.themes import read_themes
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store
from sddm_spark.tables import SUBJECT

Row = dict[str, Any]

# Programs may know the columns by their places, so new ones go at the end.
_OWN = [field.name for field in dataclasses.fields(Topic) if field.name not in ("kind", "written")]
TOPIC_COLUMNS = [*_OWN, "theme_id", "theme", "kind", "written_name", "written_sentence", "written_theme"]
HISTORY_COLUMNS = ["topic_id", "period", "status", "share", "documents", "drift", "top_words", "low", "high", "events"]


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
        row = {name: getattr(topic, name) for name in _OWN}
        row |= {"theme_id": theme and theme.theme_id, "theme": theme and theme.label, "kind": topic.kind or SUBJECT}
        theme_name = written_fields(theme.written if theme else None)["written_name"]
        rows.append(row | written_fields(topic.written) | {"written_theme": theme_name})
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
        row["events"] = [event.row["kind"] for event in events if event.period == period]
        if low is not None:
            row["status"] = _status(events, period)
        rows.append({column: row[column] for column in HISTORY_COLUMNS})
    return rows


def written_fields(written: Description | None, prefix: str = "written") -> Row:
    """What a language model wrote has columns of its own, so that it is never taken for a user's."""
    return {f"{prefix}_{part}": (written and getattr(written, part)) or None for part in ("name", "sentence")}


def _status(events: Sequence[Event], period: str) -> str:
    """What a topic's events, in order of time, say of it in a period."""
    turns = [event.row for event in events if event.row["kind"] in ("born", "returned", "ended")]
    if past := [row for row in turns if row["until" if row["kind"] == "ended" else "period"] <= period]:
        last = past[-1]
        return "dormant" if last["kind"] == "ended" else last["kind"] if last["period"] == period else "active"
    return "dormant" if turns and turns[0]["kind"] != "ended" else "active"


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
