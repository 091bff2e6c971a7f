"""The section that the page starts from: the changes, the themes and topics, and how they are related."""

from collections import defaultdict
from typing import Any

import numpy as np

from sddm_spark.curation.layout import topic_map
from sddm_spark.curation.search import word_weights
from sddm_spark.curation.suggestions import suggest_merges
from sddm_spark.report import figures
from sddm_spark.report.axis import Axis
from sddm_spark.report.changes import Change, no_changes, unmeasured_notice
from sddm_spark.report.closeups import document_data
from sddm_spark.report.curves import Curves, read_theme_curves
from sddm_spark.report.evidence import Rows
from sddm_spark.report.packing import curve_data
from sddm_spark.report.page_data import PageData
from sddm_spark.report.style import KIND_COLOURS, SERIES_COLOURS, doubtful
from sddm_spark.report.text import clipped, named
from sddm_spark.report.themes import read_lineage, read_themes
from sddm_spark.report.topics import MAX_NAME, Topic, shown
from sddm_spark.store import Store

_MOST_EVENTS = 5000
_SEARCH_WORDS = 200


def summary(store: Store, data: PageData) -> dict[str, Any]:
    axis, weights, discs = data.axis, word_weights(store), topic_map(store)
    return {
        "periods": axis.periods,
        "axis": axis_data(axis),
        "documents": axis.documents.sum(),
        "unit": "passage" if data.settings.get("passage_words") else "document",
        "stemmed": bool(data.settings.get("stem")),
        "notice": unmeasured_notice(axis),
        "measured": axis.has_history,
        "colours": {"kinds": KIND_COLOURS, "series": SERIES_COLOURS},
        "topicCount": len(shown(data.everything, axis)),
        "hiddenCount": sum(bool(topic.hidden) for topic in data.everything),
        "topics": [
            _topic(data, topic) | {"weights": weights.get(topic.topic_id, {}), "disc": discs.get(topic.topic_id)}
            for topic in data.topics
        ],
        "themes": _themes(store, data),
        "eventCount": len(data.events),
        "events": [_told(data, Change(event)) for event in data.events[:_MOST_EVENTS]],
        "leading": _leading(data),
        **_relations(store, data),
    }


def axis_data(axis: Axis) -> dict[str, Any]:
    """What the page needs to draw a curve by itself."""
    return {
        "labels": axis.labels,
        "step": axis.step,
        "ticks": list(axis.ticks().items()),
        "unmeasured": axis.unmeasured_columns.tolist(),
        "doubtful": doubtful(axis).tolist(),
    }


def _sized(curve: Curves, axis: Axis) -> dict[str, Any]:
    overall = np.average(np.nan_to_num(curve.share), weights=axis.documents * ~(axis.unmeasured & axis.has_history))
    return {"curve": curve_data(curve.by_column(axis)), "overall": round(float(overall), 4)}


def _topic(data: PageData, topic: Topic) -> dict[str, Any]:
    ever = sorted({word for words in data.trajectories[topic.topic_id].top_words.values() for word in words})
    merged = [other for other in data.everything if other.merged_into == topic.topic_id]
    return {
        "id": topic.topic_id,
        "title": clipped(topic.title, MAX_NAME),
        "label": clipped(topic.label, MAX_NAME),
        "confirmed": topic.confirmed,
        "peak": topic.peak_period,
        "documents": round(topic.documents),
        "words": topic.top_words,
        "pastWords": ever[:_SEARCH_WORDS],
        "merged": [other.topic_id for other in merged],
        **_sized(data.curves[topic.topic_id], data.axis),
    }


def _themes(store: Store, data: PageData) -> list[dict[str, Any]]:
    """Left out if each holds one topic, as there would be nothing to unfold."""
    themes = read_themes(store, data.topics)
    if all(len(theme.topics) == 1 for theme in themes):
        return []
    curves = read_theme_curves(store, data.axis, [theme.theme_id for theme in themes])
    return [
        {"id": theme.theme_id, "title": clipped(theme.label, MAX_NAME), "members": [t.topic_id for t in theme.topics]}
        | _sized(curves[row], data.axis)
        for row, theme in enumerate(themes)
    ]


def _told(data: PageData, change: Change) -> dict[str, Any]:
    return {
        "topic": change.event.topic.topic_id,
        "kind": change.kind,
        "period": change.event.period,
        "when": change.when,
        "predicate": change.predicate,
        "details": change.details,
        "evidence": data.evidence.period_of(change.event),
    }


def _leading(data: PageData) -> list[dict[str, Any]]:
    """For each span of time, its leading changes, each with its chart and a document."""
    wanted = defaultdict(set)
    for change in (change for changes in data.leading.values() for change in changes):
        if period := data.evidence.period_of(change.event):
            wanted[change.event.topic.topic_id].add(period)
    documents = data.evidence.read(wanted)
    return [
        {
            "since": since,
            "name": f"Since {named(since)}" if since else "All time",
            "nothing": no_changes(data.axis, since),
            "changes": [_card(data, change, documents) for change in changes],
        }
        for since, changes in data.leading.items()
    ]


def _card(data: PageData, change: Change, documents: Rows) -> dict[str, Any]:
    """The document that it quotes is the one whose excerpt has most of the change's words."""
    told, topic = _told(data, change), change.event.topic
    words = [word.lower() for word in (*change.event.words, *topic.top_words)]
    rows = documents.get((topic.topic_id, told["evidence"]), [])
    quoted = max(rows, key=lambda row: sum(word in (row["excerpt"] or "").lower() for word in words), default=None)
    curve = data.curves[topic.topic_id].by_column(data.axis).rounded()
    figure, quote = figures.change(change, curve, data.axis), quoted and document_data(data, quoted)
    return told | {"figure": figure, "quote": quote, "words": change.event.words}


def _relations(store: Store, data: PageData) -> dict[str, Any]:
    held = {topic.topic_id for topic in data.topics}
    guides = store.read("guides").sort_by("name").to_pylist()
    return {
        "lineage": [
            [part if isinstance(part, str) else part.topic_id for part in descent.phrases]
            for descent in read_lineage(store, data.topics)
        ],
        "guides": [
            {"name": clipped(guide["name"], MAX_NAME), "terms": guide["terms"], "found": guide["found"]}
            | {"topic": data.shown_as.get(guide["topic_id"])}
            for guide in guides
        ],
        "merges": [
            {"topic": merge.topic_id, "into": merge.into, "words": list(merge.words)}
            for merge in suggest_merges(store)
            if {merge.topic_id, merge.into} <= held
        ],
    }
