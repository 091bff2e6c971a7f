"""What the page is made from: parcels of compressed JSON that its script opens as they are needed.

The page must stay small whatever the model's size. So each kind of parcel is packed in order of importance until
its part of the room is used, and the page says what was left out.
"""

import base64
import gzip
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from sddm_spark.report import figures
from sddm_spark.report.axis import Axis, read_axis
from sddm_spark.report.changes import Change, compared, find_changes, usual_span
from sddm_spark.report.closeups import Rows, read_examples, read_local_topics, telling_periods
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.lives import Life, read_lives
from sddm_spark.report.style import rounded
from sddm_spark.report.text import clipped, percent
from sddm_spark.report.topics import MAX_NAME, Topic, established, is_stemmed, read_topics, search_words
from sddm_spark.report.words import charted_words, read_word_probs
from sddm_spark.store import Store

MOST_TOPICS = 1000
_CELLS = 36_000  # of the timeline, past which periods share a column
_COLUMNS = 100, 400
_CLOSEUPS = 8000  # more than could ever fit
_LOCAL_TOPICS = 8
_CHANGES_DRAWN = 5
_SEARCH_WORDS = 200
_ROOM_FOR_CHARTS, _ROOM_FOR_GROUPS = 0.55, 0.6  # each of the room that is left by then
_WRAPPING = 80  # bytes of HTML round a parcel


def parcels(store: Store, room: int) -> dict[str, str]:
    """Every parcel by its id, in `room` bytes. The page starts from `summary`."""
    everything = read_topics(store)
    axis = read_axis(store, int(np.clip(_CELLS // max(len(everything), 1), *_COLUMNS)))
    lives = _most_important(read_lives(store, axis, everything), axis)
    shares = GroupShares(store, axis, [life.topic for life in lives])
    packed = {"summary": pack(_summary(store, axis, lives, shares) | {"topicCount": len(everything)})}
    packed |= _while_they_fit(_charts(store, axis, lives, shares), (room - _size(packed)) * _ROOM_FOR_CHARTS)
    packed |= _while_they_fit(_timelines(shares), (room - _size(packed)) * _ROOM_FOR_GROUPS)
    charted = [life for life in lives if f"charts-{life.topic.topic_id}" in packed]
    return packed | _closeups(store, axis, charted, room - _size(packed))


def pack(value: Any) -> str:
    """Base64 has no character that could end the element that holds it, whatever the users' text."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def _size(packed: dict[str, str]) -> int:
    return sum(len(parcel) + _WRAPPING for parcel in packed.values())


def _while_they_fit(values: Iterable[tuple[str, Any]], room: float) -> dict[str, str]:
    packed: dict[str, str] = {}
    for key, value in values:
        parcel = {key: pack(value)}
        room -= _size(parcel)
        if room < 0:
            break
        packed |= parcel
    return packed


def _most_important(lives: Sequence[Life], axis: Axis) -> list[Life]:
    """The topics that the page opens on, then the confirmed ones, each by size."""
    kinds = find_changes(lives, axis, usual_span(axis))
    news = {change.life.topic.topic_id for found in kinds.values() for change in found[:_CHANGES_DRAWN]}
    return sorted(lives, key=lambda life: (life.topic.topic_id not in news, not life.topic.confirmed))[:MOST_TOPICS]


def _summary(store: Store, axis: Axis, lives: Sequence[Life], shares: GroupShares) -> dict[str, Any]:
    topics = [life.topic for life in lives]
    words, usual = search_words(store, topics), {topic.topic_id for topic in established(topics)}
    spans = sorted({1, usual_span(axis), *(len(axis.periods) // parts for parts in (4, 2))} - {0})
    return {
        "periods": axis.periods,
        "step": axis.step,
        "stemmed": is_stemmed(store),
        "documents": axis.documents.sum(),
        "groups": [clipped(group, MAX_NAME) for group in shares.groups],
        "topics": [
            _topic(topic) | {"search": words[topic.topic_id][:_SEARCH_WORDS], "usual": topic.topic_id in usual}
            for topic in topics
        ],
        "timeline": figures.timeline(topics, np.array([axis.mean(life.shares) for life in lives]), axis),
        "comparisons": [_comparison(lives, axis, span) for span in spans],
        "usualComparison": spans.index(usual_span(axis)),
    }


def _topic(topic: Topic) -> dict[str, Any]:
    return {
        "id": topic.topic_id,
        "title": clipped(topic.title, MAX_NAME),
        "label": clipped(topic.label, MAX_NAME),
        "confirmed": topic.confirmed,
        "first": topic.first_period,
        "last": topic.last_period,
        "peak": topic.peak_period,
        "active": topic.active_periods,
        "documents": round(topic.documents),
        "words": topic.top_words,
    }


def _comparison(lives: Sequence[Life], axis: Axis, span: int) -> dict[str, Any]:
    def card(found: list[Change]) -> dict[str, Any]:
        rows = [{"id": change.life.topic.topic_id, "summary": change.summary} for change in found]
        return {"rows": rows, "figure": figures.changes(found[:_CHANGES_DRAWN], axis, span)}

    kinds = {kind: card(found) for kind, found in find_changes(lives, axis, span).items()}
    return {
        "name": f"Last {span} periods" if span > 1 else "Last period",
        "compared": compared(axis, span),
        "kinds": kinds,
    }


def _charts(store: Store, axis: Axis, lives: Sequence[Life], shares: GroupShares) -> Iterator[tuple[str, Any]]:
    probs = read_word_probs(store, axis, {life.topic.topic_id: charted_words(life, axis) for life in lives})
    for life in lives:
        topic_id = life.topic.topic_id
        charts = {"share": figures.share(life, axis), "words": figures.words(probs[topic_id], axis)}
        names = {"wordNames": list(probs[topic_id])}
        if len(shares.groups) > 1:
            groups = shares.of_topic(topic_id, figures.MOST_GROUPS)
            charts["groups"] = figures.groups(groups, axis)
            names["groupNames"] = [clipped(group, MAX_NAME) for group in groups]
        yield f"charts-{topic_id}", charts | names


def _timelines(shares: GroupShares) -> Iterator[tuple[str, Any]]:
    """Each group's shares, the largest group first. A topic that never appears in the group has no row."""
    for index in np.argsort(-shares.sizes.sum(axis=1), kind="stable") if len(shares.groups) > 1 else ():
        rows = shares.of_group(shares.groups[index])
        yield f"group-{index}", [rounded(row) if np.nansum(row) else None for row in rows]


def _closeups(store: Store, axis: Axis, lives: Sequence[Life], room: float) -> dict[str, str]:
    """As many periods of each topic as fit in an even part of the room. Short lives go first, and leave theirs."""
    most = max(3, _CLOSEUPS // max(len(lives), 1))
    wanted = {life.topic.topic_id: telling_periods(life, axis, most) for life in lives}
    local_topics, examples = read_local_topics(store, axis, wanted), read_examples(store, axis, wanted)
    packed: dict[str, str] = {}
    for done, life in enumerate(sorted(lives, key=lambda life: len(life.status))):
        key = f"closeups-{life.topic.topic_id}"
        closeups = [_closeup(life, axis, period, local_topics, examples) for period in wanted[life.topic.topic_id]]
        allowed = room / (len(lives) - done)
        while (size := _size(parcel := {key: pack(closeups)})) > allowed and len(closeups) > 1:
            closeups = closeups[: max(1, int(len(closeups) * allowed / size))]
        if size <= room:
            packed |= parcel
            room -= size
    return packed


def _closeup(life: Life, axis: Axis, period: str, local_topics: Rows, examples: Rows) -> dict[str, Any]:
    key = life.topic.topic_id, period
    return {
        "period": period,
        "share": percent(life.shares[axis.position[period]]),
        "words": life.top_words[period],
        "localCount": len(local_topics[key]),
        "local": [
            [clipped(row["group"], 80), row["documents"], round(row["similarity"], 2), row["top_words"]]
            for row in local_topics[key][:_LOCAL_TOPICS]
        ],
        "examples": [
            [
                clipped(row["document_id"] or "", 120),
                clipped(row["group"] or "", 80),
                clipped(row["excerpt"] or "", 600),
            ]
            for row in examples[key]
        ],
    }
