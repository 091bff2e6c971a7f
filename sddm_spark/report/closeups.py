"""The page's close-ups: a topic in one period, with its documents and local topics."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sddm_spark.report.evidence import Rows, read_local_topics
from sddm_spark.report.packing import pack, size
from sddm_spark.report.page_data import PageData
from sddm_spark.report.text import clipped, percent
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

_CLOSEUPS = 12_000  # more than could ever fit
_LOCAL_TOPICS = 8


def closeups(store: Store, data: PageData, topics: Sequence[Topic], room: float) -> dict[str, str]:
    """As many periods of each topic as fit in an even part of the room. Those with few go first, and leave theirs."""
    most = max(3, _CLOSEUPS // max(len(topics), 1))
    wanted = {topic.topic_id: _telling_periods(data, topic, most) for topic in topics}
    documents, local_topics = data.evidence.read(wanted), read_local_topics(store, data.axis, wanted, data.shown_as)
    packed: dict[str, str] = {}
    for done, topic in enumerate(sorted(topics, key=lambda topic: len(wanted[topic.topic_id]))):
        key, allowed = f"closeups-{topic.topic_id}", room / (len(topics) - done)
        held = [_closeup(data, topic, period, documents, local_topics) for period in wanted[topic.topic_id]]
        count = len(_available(data, topic))
        while (used := size(section := {key: pack({"count": count, "held": held})})) > allowed and len(held) > 1:
            held = held[: max(1, int(len(held) * allowed / used))]
        if held and used <= room:
            packed |= section
            room -= used
    return packed


def document_data(data: PageData, row: Mapping[str, Any]) -> list[str]:
    """Its id, group and excerpt. An excerpt that was cut from a longer text says so, and ends at a whole word."""
    excerpt = row["excerpt"] or ""
    if excerpt and len(excerpt) >= data.settings.get("excerpt_chars", math.inf):
        excerpt = re.sub(r" \S{0,20}$", "", excerpt) + "…"
    if excerpt[:1].islower() and data.settings.get("passage_words"):
        excerpt = "…" + excerpt
    group = None if data.settings.get("group_col") == "none" else row["group"]
    return [clipped(row["document_id"] or "", 120), clipped(group or "", 80), clipped(excerpt, 600)]


def _available(data: PageData, topic: Topic) -> list[str]:
    return sorted({*data.evidence.periods[topic.topic_id], *data.trajectories[topic.topic_id].top_words})


def _telling_periods(data: PageData, topic: Topic, most: int) -> list[str]:
    """Up to `most`: those of its changes, the peak, the last, the first, then whichever is farthest from those."""
    periods, position = _available(data, topic), data.axis.position
    leading = [change.event for changes in data.leading.values() for change in changes if change.event.topic is topic]
    of_events = [data.evidence.period_of(event) for event in (*leading, *data.events_of(topic))]
    first = dict.fromkeys([*of_events, topic.peak_period, *periods[-1:], *periods[:1]])
    chosen = [period for period in first if period is not None and period in periods]
    places = np.array([position[period] for period in periods])
    distances = np.abs(places[:, None] - [position[period] for period in chosen]).min(axis=1, initial=len(position))
    while len(chosen) < min(most, len(periods)):
        farthest = distances.argmax()
        chosen.append(periods[farthest])
        distances = np.minimum(distances, np.abs(places - places[farthest]))
    return chosen[:most]


def _closeup(data: PageData, topic: Topic, period: str, documents: Rows, local_topics: Rows) -> dict[str, Any]:
    key, share = (topic.topic_id, period), data.curves[topic.topic_id].share[data.axis.position[period]]
    return {
        "period": period,
        "share": None if np.isnan(share) else percent(share),
        "words": data.trajectories[topic.topic_id].top_words.get(period, []),
        "documents": [document_data(data, row) for row in documents[key]],
        "localCount": len(local_topics[key]),
        "local": [
            [clipped(row["group"], 80), row["documents"], round(row["similarity"], 2), row["top_words"]]
            for row in local_topics[key][:_LOCAL_TOPICS]
        ],
    }
