"""Grids, heat maps, the map and a table, as plain data for Plotly."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, ratio, runs
from sddm_spark.report.curves import Curves
from sddm_spark.report.descriptions import MARK
from sddm_spark.report.style import (
    ACCENT,
    FONT,
    HEAT,
    INK,
    ROW_HEIGHT,
    RULE,
    SERIES_COLOURS,
    Figure,
    doubtful,
    figure,
    listed,
    row_axis,
    shading,
)
from sddm_spark.report.text import clipped, literal
from sddm_spark.report.themes import Theme
from sddm_spark.report.topics import Topic

_PLAIN = {"font": {"family": FONT, "color": INK}, "margin": {"l": 16, "r": 16, "t": 12, "b": 12}}
_PANEL_HEIGHT, _LINE_HEIGHT, _TICKS_HEIGHT = 130, 17, 46  # pixels
_CAPTION_CHARACTERS = 110
_MAP_PIXELS = 640
_MAP_LETTER = 6 / _MAP_PIXELS


def row_label(topic: Topic, length: int = 40) -> str:
    return f"#{topic.topic_id} {topic.marked_title(length)}{' (style)' * topic.is_style}"


def timeline(topics: Sequence[Topic], curves: Curves, axis: Axis) -> Figure:
    """A row for each of `curves` (topics, columns), shaded against its own peak so that small topics show."""
    peaks = np.nan_to_num(curves.share).max(axis=1, keepdims=True)
    trace = {"z": listed(ratio(curves.share, peaks)), "zmax": 1, "customdata": listed(curves.share)}
    chart = _heat_map(trace, "%{customdata:.2%}", [row_label(topic) for topic in topics], axis)
    chart["data"][0]["colorbar"]["title"] = {"text": "of own peak"}
    return chart


def groups(names: Sequence[str], curves: Curves, axis: Axis) -> Figure:
    """A row for a topic's share of each group, from `curves` (groups, columns)."""
    trace = {"z": listed(curves.share), "zmax": max(float(np.nan_to_num(curves.share).max(initial=0)), 0.001)}
    return _heat_map(trace, "%{z:.2%}", [clipped(name, 28) for name in names], axis)


def panels(charts: Sequence[Figure], captions: Sequence[str], across: int) -> Figure:
    """Charts in a grid, each under its caption."""
    lines = [textwrap.wrap(caption, _CAPTION_CHARACTERS // across) for caption in captions]
    caption_height = _LINE_HEIGHT * max(map(len, lines), default=0) + 8
    pitch = caption_height + _PANEL_HEIGHT + _TICKS_HEIGHT
    height = pitch * max(math.ceil(len(charts) / across), 1)
    layout: dict[str, Any] = {**_PLAIN, "height": height, "shapes": [], "annotations": [], "showlegend": False}
    layout |= {"hovermode": "x unified", "xaxis": {"visible": False}, "yaxis": {"visible": False}}
    traces = []
    for place, (chart, caption) in enumerate(zip(charts, lines, strict=True)):
        (row, column), own, suffix = divmod(place, across), chart["layout"], str(place + 1) if place else ""
        x, y, left, top = f"x{suffix}", f"y{suffix}", column / across, 1 - (row * pitch + caption_height) / height
        ticks = {key: own["xaxis"][key][::across] for key in ("tickvals", "ticktext")}
        layout[f"xaxis{suffix}"] = own["xaxis"] | ticks | {"anchor": y, "domain": [left, left + 1 / across - 0.06]}
        layout[f"yaxis{suffix}"] = own["yaxis"] | {
            "anchor": x,
            "domain": [top - _PANEL_HEIGHT / height, top],
            "nticks": 4,
        }
        layout["shapes"] += [shape | {"xref": x, "yref": f"{y} domain"} for shape in own["shapes"]]
        corner = {"xref": "paper", "x": left, "xanchor": "left", "yref": "paper", "y": top, "yanchor": "bottom"}
        text = {"text": "<br>".join(map(literal, caption)), "align": "left", "showarrow": False, "yshift": 4}
        layout["annotations"].append(corner | text)
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in chart["data"]]
    return {"data": traces, "layout": layout}


def word_bars(probs: Mapping[str, float]) -> Figure:
    bars = {"type": "bar", "orientation": "h", "x": list(probs.values()), "marker": {"color": ACCENT}}
    axes = {"xaxis": {"tickformat": ".2~%", "automargin": True}, "yaxis": row_axis(list(probs)) | {"automargin": True}}
    return {"data": [bars | {"hovertemplate": "%{x:.2%}<extra></extra>"}], "layout": _PLAIN | axes | {"height": 320}}


def topic_map(themes: Sequence[Theme], discs: Mapping[int, tuple[float, float, float]]) -> Figure:
    """A disc (x, y, radius) in the unit square for each topic, and a colour for each theme."""
    traces, texts = [], _disc_labels([t for theme in themes for t in theme.topics if t.topic_id in discs], discs)
    for theme, colour in zip(themes, cycle(SERIES_COLOURS)):
        topics = [topic for topic in theme.topics if topic.topic_id in discs]
        xs, ys, radii = np.reshape([discs[topic.topic_id] for topic in topics], (-1, 3)).T
        marker = {"size": listed(2 * _MAP_PIXELS * radii), "color": colour, "opacity": 0.5}
        labels = {
            "text": [literal(texts.get(t.topic_id, "")) for t in topics],
            "hovertext": [literal(row_label(t)) for t in topics],
        }
        style = {"name": literal(theme.marked_title(40)), "marker": marker, "hoverinfo": "text", "cliponaxis": False}
        traces.append({"type": "scatter", "mode": "markers+text", "x": listed(xs), "y": listed(ys), **labels, **style})
    axes = {
        "xaxis": {"visible": False, "range": [0, 1], "scaleanchor": "y"},
        "yaxis": {"visible": False, "range": [1, 0]},
    }
    return {
        "data": traces,
        "layout": _PLAIN | axes | {"height": _MAP_PIXELS + 24, "legend": {"itemsizing": "constant"}},
    }


def _disc_labels(topics: Sequence[Topic], discs: Mapping[int, tuple[float, float, float]]) -> dict[int, str]:
    """Each topic's first term, unless it would cover that of a larger one."""
    labels, taken = {}, np.zeros((0, 3))
    for topic in sorted(topics, key=lambda topic: -topic.documents):
        text = clipped(topic.title.split(", ")[0], 16) + MARK * topic.has_written_title
        x, y, reach = *discs[topic.topic_id][:2], len(text) * _MAP_LETTER / 2
        if not ((abs(taken[:, 0] - x) < taken[:, 2] + reach) & (abs(taken[:, 1] - y) < 2 * _MAP_LETTER)).any():
            labels[topic.topic_id], taken = text, np.vstack([taken, [x, y, reach]])
    return labels


def local_topics(top_words: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Figure:
    """A table of a topic's words and of its rows in `matches`. What a group alone brings is in bold."""

    def marked(word: str) -> str:
        return literal(word) if word in top_words else f"<b>{literal(word)}</b>"

    columns = [
        ["<i>the topic</i>", *(literal(clipped(row["group"], 60)) for row in rows)],
        [", ".join(map(marked, words)) for words in (top_words, *(row["top_words"] for row in rows))],
        ["", *(f"{row['documents']:,}" for row in rows)],
        ["", *(f"{row['similarity']:.2f}" for row in rows)],
    ]
    table = {
        "type": "table",
        "columnwidth": [2, 8, 1.3, 1.3],
        "header": {"values": ["Group", "Top words", "Documents", "Similarity"], "align": "left", "fill_color": RULE},
        "cells": {"values": columns, "align": "left", "height": 28, "fill_color": "white", "line_color": RULE},
    }
    return {"data": [table], "layout": _PLAIN | {"height": 100 + 44 * min(len(rows), 15)}}


def _heat_map(cells: dict[str, Any], value: str, labels: list[str], axis: Axis) -> Figure:
    """Doubtful columns are veiled."""
    bar = {"tickformat": ".1~%", "thickness": 10, "outlinewidth": 0, "lenmode": "pixels", "len": 120}
    trace = {
        "type": "heatmap",
        "x": axis.labels,
        "zmin": 0,
        "colorscale": HEAT,
        "colorbar": bar | {"y": 1, "yanchor": "top", "ypad": 0, "nticks": 4},
        "ygap": 3,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}<br>%{{x}}: <b>{value}</b><extra></extra>",
    }
    veils = [shading(columns, "rgba(255, 255, 255, 0.6)", "above") for columns in runs(doubtful(axis))]
    return figure([trace | cells], axis, 44 + ROW_HEIGHT * max(len(labels), 5), row_axis(labels), shapes=veils)
