"""The page's close-ups: a topic in one period, with its documents and local topics."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sddm_spark.links import web_address
from sddm_spark.report.evidence import Rows, read_local_topics
from sddm_spark.report.packing import pack, size
from sddm_spark.report.page_data import PageData
from sddm_spark.report.text import clipped, percent
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

_CLOSEUPS = 30_000  # more than could ever fit
_LOCAL_TOPICS = 8
_LONGEST_EXCERPT = 1500

Closeup = dict[str, Any]


def closeups(store: Store, data: PageData, room: float) -> dict[str, str]:
    """As much of each topic as fits in an even part of the room. Those with few periods go first, and leave theirs."""
    most, of_events = max(3, _CLOSEUPS // max(len(data.topics), 1)), defaultdict(list)
    for event in data.events:
        of_events[event.topic.topic_id].append(data.evidence.period_of(event))
    available = {topic.topic_id: _available(data, topic) for topic in data.topics}
    chief = {topic.topic_id: _chief_periods(topic, of_events, available) for topic in data.topics}
    wanted = {topic_id: _spread(data, chief[topic_id], periods, most) for topic_id, periods in available.items()}
    documents, local_topics = data.evidence.read(wanted), read_local_topics(store, data.axis, wanted, data.shown_as)
    packed: dict[str, str] = {}
    for done, topic_id in enumerate(sorted(wanted, key=lambda topic_id: len(wanted[topic_id]))):
        key, allowed = f"closeups-{topic_id}", room / (len(wanted) - done)
        whole = [_closeup(data, topic_id, period, documents, local_topics) for period in wanted[topic_id]]
        quoted = [data.axis.position[period] for period in data.evidence.periods[topic_id]]
        for held in _ever_smaller(whole, len(chief[topic_id])):
            if (used := size(section := {key: pack({"quoted": quoted, "held": held})})) <= allowed:
                break
        if used <= room:
            packed |= section
            room -= used
    return packed


def _ever_smaller(closeups: list[Closeup], chief: int) -> Iterator[list[Closeup]]:
    """All; then fewer documents and no local topics in the periods after the `chief` ones; then fewer periods."""
    yield closeups
    for documents in 2, 1:
        lesser: list[Closeup] = [
            each | {"documents": each["documents"][:documents], "local": []} for each in closeups[chief:]
        ]
        yield (held := closeups[:chief] + lesser)
    while len(held) > 1:
        yield (held := held[: len(held) * 3 // 4])


def _available(data: PageData, topic: Topic) -> list[str]:
    return sorted({*data.evidence.periods[topic.topic_id], *data.trajectories[topic.topic_id].top_words})


def _chief_periods(topic: Topic, of_events: Mapping[int, list], available: Mapping[int, list[str]]) -> list[str]:
    """Those of its changes, the peak and the last."""
    periods = available[topic.topic_id]
    return [
        each
        for each in dict.fromkeys([*of_events[topic.topic_id], topic.peak_period, *periods[-1:]])
        if each in periods
    ]


def _spread(data: PageData, chief: list[str], periods: list[str], most: int) -> list[str]:
    """Up to `most`: the chief ones, and then always whichever is farthest from those taken."""
    position, chosen = data.axis.position, list(chief)
    places = np.array([position[period] for period in periods])
    distances = np.abs(places[:, None] - [position[period] for period in chosen]).min(axis=1, initial=len(position))
    while len(chosen) < min(most, len(periods)):
        farthest = distances.argmax()
        chosen.append(periods[farthest])
        distances = np.minimum(distances, np.abs(places - places[farthest]))
    return chosen[:most]


def _closeup(data: PageData, topic_id: int, period: str, documents: Rows, local_topics: Rows) -> Closeup:
    key, share = (topic_id, period), data.curves[topic_id].share[data.axis.position[period]]
    return {
        "period": period,
        "share": None if np.isnan(share) else percent(share),
        "words": data.trajectories[topic_id].top_words.get(period, []),
        "documents": [_document(data, row) for row in documents[key]],
        "counts": [len(documents[key]), len(local_topics[key])],
        "local": [
            [clipped(row["group"], 80), row["documents"], round(row["similarity"], 2), row["top_words"]]
            for row in local_topics[key][:_LOCAL_TOPICS]
        ],
    }


def _document(data: PageData, row: Mapping[str, Any]) -> list[str]:
    """Its id, group, excerpt and link. An excerpt that is only how a text begins is made to say that it was cut."""
    excerpt = row["excerpt"] or ""
    if excerpt and len(excerpt) >= data.settings.get("excerpt_chars", math.inf) and "…" not in excerpt[0] + excerpt[-1]:
        excerpt = re.sub(r" \S{0,20}$", "", excerpt) + "…"
    if data.settings.get("passage_words"):  # a passage may start or stop within a sentence
        excerpt = "…" * excerpt[:1].islower() + excerpt + "…" * (excerpt[-1:].isalnum() or excerpt.endswith(","))
    group = None if data.settings.get("group_col") == "none" else row["group"]
    cited = [clipped(row["document_id"] or "", 120), clipped(group or "", 80), clipped(excerpt, _LONGEST_EXCERPT)]
    return [*cited, web_address(row.get("link")) or ""]
