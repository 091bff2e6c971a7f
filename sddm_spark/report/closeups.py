"""The page's close-ups: a topic in one period, with its documents and local topics."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sddm_spark.report.evidence import Rows, read_local_topics
from sddm_spark.report.packing import pack, size
from sddm_spark.report.story import Story
from sddm_spark.report.text import clipped, percent
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

_CLOSEUPS = 12_000  # more than could ever fit
_LOCAL_TOPICS = 8


def closeups(store: Store, story: Story, topics: Sequence[Topic], room: float) -> dict[str, str]:
    """As many periods of each topic as fit in an even part of the room. Those with few go first, and leave theirs."""
    most = max(3, _CLOSEUPS // max(len(topics), 1))
    wanted = {topic.topic_id: _telling_periods(story, topic, most) for topic in topics}
    documents, local_topics = story.evidence.read(wanted), read_local_topics(store, story.axis, wanted, story.shown_as)
    packed: dict[str, str] = {}
    for done, topic in enumerate(sorted(topics, key=lambda topic: len(wanted[topic.topic_id]))):
        key, allowed = f"closeups-{topic.topic_id}", room / (len(topics) - done)
        held = [_closeup(story, topic, period, documents, local_topics) for period in wanted[topic.topic_id]]
        count = len(_available(story, topic))
        while (used := size(section := {key: pack({"count": count, "held": held})})) > allowed and len(held) > 1:
            held = held[: max(1, int(len(held) * allowed / used))]
        if held and used <= room:
            packed |= section
            room -= used
    return packed


def document_data(story: Story, row: Mapping[str, Any]) -> list[str]:
    """Its id, group and excerpt. An excerpt that was cut from a longer text says so, and ends at a whole word."""
    excerpt = row["excerpt"] or ""
    if excerpt and len(excerpt) >= story.settings.get("excerpt_chars", math.inf):
        excerpt = re.sub(r" \S{0,20}$", "", excerpt) + "…"
    if excerpt[:1].islower() and story.settings.get("passage_words"):
        excerpt = "…" + excerpt
    return [clipped(row["document_id"] or "", 120), clipped(row["group"] or "", 80), clipped(excerpt, 600)]


def _available(story: Story, topic: Topic) -> list[str]:
    return sorted({*story.evidence.periods[topic.topic_id], *story.trajectories[topic.topic_id].top_words})


def _telling_periods(story: Story, topic: Topic, most: int) -> list[str]:
    """Up to `most`: those of its changes, the peak, the last, the first, then whichever is farthest from those."""
    periods, position = _available(story, topic), story.axis.position
    leading = [change.event for changes in story.leading.values() for change in changes if change.event.topic is topic]
    of_events = [story.evidence.period_of(event) for event in (*leading, *story.events_of(topic))]
    first = dict.fromkeys([*of_events, topic.peak_period, *periods[-1:], *periods[:1]])
    chosen = [period for period in first if period is not None and period in periods]
    places = np.array([position[period] for period in periods])
    while len(chosen) < min(most, len(periods)):
        distances = np.abs(places[:, None] - [position[period] for period in chosen]).min(axis=1)
        chosen.append(periods[distances.argmax()])
    return chosen[:most]


def _closeup(story: Story, topic: Topic, period: str, documents: Rows, local_topics: Rows) -> dict[str, Any]:
    key, share = (topic.topic_id, period), story.curves[topic.topic_id].share[story.axis.position[period]]
    return {
        "period": period,
        "share": None if np.isnan(share) else percent(share),
        "words": story.trajectories[topic.topic_id].top_words.get(period, []),
        "documents": [document_data(story, row) for row in documents[key]],
        "localCount": len(local_topics[key]),
        "local": [
            [clipped(row["group"], 80), row["documents"], round(row["similarity"], 2), row["top_words"]]
            for row in local_topics[key][:_LOCAL_TOPICS]
        ],
    }
