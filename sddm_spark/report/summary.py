"""The section that the page starts from: the changes, the themes and topics, and how they are related."""

from collections import defaultdict
from typing import Any

from sddm_spark.curation.layout import topic_map
from sddm_spark.curation.search import word_weights
from sddm_spark.curation.suggestions import suggest_merges
from sddm_spark.report.changes import unmeasured_notice, untestable
from sddm_spark.report.curves import read_theme_curves
from sddm_spark.report.descriptions import Titled
from sddm_spark.report.packing import axis_data, curve_data
from sddm_spark.report.page_changes import changes_data, written_data
from sddm_spark.report.page_data import PageData, recent_spans
from sddm_spark.report.style import KIND_COLOURS, SERIES_COLOURS
from sddm_spark.report.text import MAX_NAME, clipped
from sddm_spark.report.themes import read_lineage, read_themes
from sddm_spark.report.topics import Topic, shown
from sddm_spark.store import Store

_SEARCH_WORDS = 200


def summary(store: Store, data: PageData) -> dict[str, Any]:
    axis, weights, discs, merged = data.axis, word_weights(store), topic_map(store), defaultdict(list)
    absent: dict[str, list[int]] = {"hidden": [], "unconfirmed": [], "left out": []}
    for topic in data.everything:
        if topic.topic_id not in data.shown_as:
            is_left_out = topic.confirmed or topic.merged_into is not None
            absent["hidden" if topic.hidden else "left out" if is_left_out else "unconfirmed"].append(topic.topic_id)
        elif topic.merged_into is not None:
            merged[topic.merged_into].append(topic.topic_id)
    return {
        "periods": axis.periods,
        "undated": axis.is_undated,
        "spans": list(recent_spans(axis).items()),
        "axis": axis_data(axis),
        "byPeriod": axis_data(axis.in_columns(len(axis.periods))),
        "unit": "passage" if data.settings.get("passage_words") else "document",
        "stemmed": bool(data.settings.get("stem")),
        "notice": unmeasured_notice(axis),
        "untestable": untestable(axis),
        "measured": axis.has_history,
        "colours": {"kinds": KIND_COLOURS, "series": SERIES_COLOURS},
        "topicCount": len(shown(data.everything, axis)),
        "absent": {cause: sorted(ids) for cause, ids in absent.items()},
        "topics": [
            _topic(data, topic)
            | {
                "merged": merged[topic.topic_id],
                "weights": weights.get(topic.topic_id, {}),
                "disc": discs.get(topic.topic_id),
            }
            for topic in data.topics
        ],
        "themes": _themes(store, data),
        **changes_data(store, data),
        **_relations(store, data),
    }


def _titled(subject: Titled) -> dict[str, Any]:
    names = {"title": clipped(subject.title, MAX_NAME), "label": clipped(subject.label, MAX_NAME)}
    return names | {"writtenTitle": subject.has_written_title, "written": written_data(subject.written)}


def _topic(data: PageData, topic: Topic) -> dict[str, Any]:
    ever = sorted({word for words in data.trajectories[topic.topic_id].top_words.values() for word in words})
    return _titled(topic) | {
        "id": topic.topic_id,
        "confirmed": topic.confirmed,
        "style": topic.is_style,
        "peak": topic.peak_period,
        "documents": round(topic.documents),
        "words": topic.top_words,
        "pastWords": ever[:_SEARCH_WORDS],
        "curve": curve_data(data.curves[topic.topic_id].by_column(data.axis)),
    }


def _themes(store: Store, data: PageData) -> list[dict[str, Any]]:
    """Left out if there would be nothing to unfold, as each holds one topic."""
    themes = read_themes(store, data.topics)
    if all(len(theme.topics) == 1 for theme in themes) and not any(event.theme for event in data.events):
        return []
    curves = read_theme_curves(store, data.axis, [theme.theme_id for theme in themes]).by_column(data.axis)
    return [
        _titled(theme)
        | {
            "id": theme.theme_id,
            "members": [topic.topic_id for topic in theme.topics],
            "curve": curve_data(curves[row]),
        }
        for row, theme in enumerate(themes)
    ]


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
