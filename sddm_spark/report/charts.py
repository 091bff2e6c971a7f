"""The report's charts as Plotly figures, for notebooks. Plotly is imported on the first call."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sddm_spark.errors import UserError
from sddm_spark.report import figures
from sddm_spark.report.axis import Axis, read_axis
from sddm_spark.report.changes import compared, find_changes, usual_span
from sddm_spark.report.closeups import own_words, read_local_topics
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.lives import Life, read_lives
from sddm_spark.report.style import ACCENT, FONT, INK, RULE
from sddm_spark.report.text import clipped, literal
from sddm_spark.report.topics import established, find_topic, read_topics, search_topics
from sddm_spark.report.words import charted_words, read_word_probs
from sddm_spark.store import Store

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_COLUMNS = 400
_CHANGES_OF_A_KIND = 5


def timeline(store: Store, search: str | None = None, group: str | None = None) -> "Figure":
    """The confirmed topics over time, in the order of their peaks: those that match `search`, within `group`."""
    topics, axis = established(read_topics(store)), read_axis(store, _MOST_COLUMNS)
    if search:
        topics = search_topics(store, topics, search)
    if group is None:
        shares = np.array([axis.mean(life.shares) for life in read_lives(store, axis, topics)])
    else:
        shares = GroupShares(store, axis, topics).of_group(str(group))
    shares = shares.reshape(len(topics), len(axis.labels))
    known = np.nan_to_num(shares)
    rows = [row for row in np.argsort(known.argmax(axis=1), kind="stable") if known[row].any()]
    title = ("Topics over time" if rows else "No topic matches") + ("" if group is None else f" in {group}")
    return _titled(figures.timeline([topics[row] for row in rows], shares[rows], axis), title)


def changes(store: Store) -> "Figure":
    """The topics most clearly born, rising, fading and returning in the last tenth of the periods."""
    topics, axis = read_topics(store), read_axis(store, _MOST_COLUMNS)
    span = usual_span(axis)
    kinds = find_changes(read_lives(store, axis, topics), axis, span)
    found = [change for of_kind in kinds.values() for change in of_kind[:_CHANGES_OF_A_KIND]]
    chart = _titled(figures.changes(found, axis, span), f"What changed: {compared(axis, span)}")
    for row, trace in enumerate(chart.data):
        trace.showlegend = row == 0 or found[row].kind != found[row - 1].kind
    return chart.update_layout(showlegend=True)


def share(store: Store, topic_id: int) -> "Figure":
    """A topic's share of each period's words."""
    life, axis = _life(store, topic_id)
    return _titled(figures.share(life, axis), "Share over time", life)


def words(store: Store, topic_id: int, words: Sequence[str] | None = None) -> "Figure":
    """The probabilities of a topic's top words, or of the given `words`, over time."""
    life, axis = _life(store, topic_id)
    chosen = [words] if isinstance(words, str) else charted_words(life, axis) if words is None else list(words)
    (probs,) = read_word_probs(store, axis, {life.topic.topic_id: chosen}).values()
    return _titled(figures.words(probs, axis), "Words over time", life)


def groups(store: Store, topic_id: int) -> "Figure":
    """A topic's share of each group in each period, for the groups in which it is strongest."""
    life, axis = _life(store, topic_id)
    shares = GroupShares(store, axis, [life.topic])
    shown = shares.of_topic(topic_id, figures.MOST_GROUPS)
    part = f", the top {len(shown)} of {len(shares.groups):,}" if len(shown) < len(shares.groups) else ""
    return _titled(figures.groups(shown, axis), f"Share of each group{part}", life)


def local_topics(store: Store, topic_id: int, period: str | None = None) -> "Figure":
    """The local topics that joined a topic in `period`, or at its peak. A group's own words are in bold."""
    life, axis = _life(store, topic_id)
    period = life.topic.peak_period if period is None else str(period)
    if period not in life.top_words:
        raise UserError(f"Topic {topic_id} is not active in {period!r}. Try its peak, {life.topic.peak_period!r}.")
    rows = read_local_topics(store, axis, {life.topic.topic_id: [period]})[topic_id, period]
    columns = [
        ["<i>the topic</i>", *(literal(clipped(row["group"], 60)) for row in rows)],
        [literal(", ".join(life.top_words[period])), *(_marked_words(row, life) for row in rows)],
        ["", *(f"{row['documents']:,}" for row in rows)],
        ["", *(f"{row['similarity']:.2f}" for row in rows)],
    ]
    table = {
        "type": "table",
        "columnwidth": [2, 8, 1.3, 1.3],
        "header": {"values": ["Group", "Top words", "Documents", "Similarity"], "align": "left", "fill_color": RULE},
        "cells": {"values": columns, "align": "left", "height": 28, "fill_color": "white", "line_color": RULE},
    }
    layout = {"height": 80 + 44 * min(len(rows), 15), "font": {"family": FONT, "color": INK}}
    margin = {"l": 16, "r": 16, "t": 12, "b": 12}
    return _titled({"data": [table], "layout": layout | {"margin": margin}}, f"Local topics in {period}", life)


def _marked_words(row: dict[str, Any], life: Life) -> str:
    marked = zip(map(literal, row["top_words"]), own_words(row, life), strict=True)
    return ", ".join(f'<span style="color:{ACCENT}"><b>{word}</b></span>' if own else word for word, own in marked)


def _life(store: Store, topic_id: int) -> tuple[Life, Axis]:
    topic, axis = find_topic(store, topic_id), read_axis(store, _MOST_COLUMNS)
    return read_lives(store, axis, [topic])[0], axis


def _titled(figure: dict[str, Any], title: str, life: Life | None = None) -> "Figure":
    from plotly.graph_objects import Figure

    text = literal(f"{title}: {figures.row_label(life.topic)}" if life else title)
    height = figure["layout"]["height"] + 48
    heading = {"text": text, "x": 0.01, "y": 1 - 16 / height, "yanchor": "top", "font": {"size": 16, "color": INK}}
    return Figure(figure).update_layout(template="none", title=heading, height=height, margin_t=60)
