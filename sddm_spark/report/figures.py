"""The charts, each defined once as plain data. The page embeds them, and `charts` hands them to Plotly."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, ratio
from sddm_spark.report.changes import Change
from sddm_spark.report.lives import Life
from sddm_spark.report.style import (
    ACCENT,
    HEAT,
    KIND_COLOURS,
    ROW_HEIGHT,
    RULE,
    WORD_COLOURS,
    Figure,
    figure,
    rounded,
    row_axis,
)
from sddm_spark.report.text import clipped, literal
from sddm_spark.report.topics import Topic

MOST_GROUPS = 20
_PERCENT_AXIS = {"tickformat": ".2~%", "rangemode": "tozero", "nticks": 6}


def row_label(topic: Topic) -> str:
    return f"#{topic.topic_id} {clipped(topic.title, 40)}"


def timeline(topics: Sequence[Topic], shares: np.ndarray, axis: Axis) -> Figure:
    """A row for each topic's `shares` (topics, columns), shaded against its own peak so that small topics show."""
    shares = shares.reshape(len(topics), len(axis.labels))
    peaks = np.nan_to_num(shares).max(axis=1, keepdims=True)
    trace = _heat_map(ratio(shares, peaks), axis, "%{customdata:.2%}", zmax=1, customdata=rounded(shares))
    trace["colorbar"] |= {"title": {"text": "of own peak"}}
    return figure([trace], axis, _height(len(topics)), row_axis([row_label(topic) for topic in topics]))


def groups(shares: Mapping[str, np.ndarray], axis: Axis) -> Figure:
    """A topic's share of each group by column."""
    cells = np.array(list(shares.values())).reshape(len(shares), len(axis.labels))
    trace = _heat_map(cells, axis, "%{z:.2%}", zmax=round(max(float(np.nan_to_num(cells).max(initial=0)), 0.001), 4))
    return figure([trace], axis, _height(len(shares)), row_axis([clipped(group, 28) for group in shares]))


def share(life: Life, axis: Axis) -> Figure:
    """A topic's share of all words, with its birth and its returns marked."""
    shares = rounded(axis.mean(life.shares))
    area = {
        "type": "scatter",
        "mode": "lines" if len(shares) > 30 else "lines+markers",
        "x": axis.labels,
        "y": shares,
        "line": {"color": ACCENT, "width": 2},
        "fill": "tozeroy",
        "fillcolor": _faint(ACCENT),
        "showlegend": False,
        "hovertemplate": "%{y:.2%}<extra></extra>",
    }
    traces: list[dict[str, Any]] = [area]
    for status, kind, symbol in ("born", "born", "diamond"), ("returned", "returning", "triangle-up"):
        events = [period for period, seen in life.status.items() if seen == status and period != axis.periods[0]]
        if columns := sorted({axis.column(period) for period in events}):
            marker = {"color": KIND_COLOURS[kind], "symbol": symbol, "size": 10}
            places = {"x": [axis.labels[c] for c in columns], "y": [shares[c] for c in columns]}
            style = {"marker": marker, "hoverinfo": "name", "cliponaxis": False}
            traces.append({"type": "scatter", "mode": "markers", "name": status, **places, **style})
    legend = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
    return figure(traces, axis, 260, _PERCENT_AXIS, hovermode="x unified", showlegend=True, legend=legend)


def words(probs: Mapping[str, np.ndarray], axis: Axis) -> Figure:
    """A line for each word's probability in a topic, broken where the topic is dormant."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",  # a period between two dormant ones has no line
            "name": literal(clipped(word, 40)),
            "x": axis.labels,
            "y": rounded(values, 5),
            "line": {"color": colour, "width": 2},
            "marker": {"size": 3 if len(values) > 30 else 6},
            "hovertemplate": "%{y:.2%}",
        }
        for (word, values), colour in zip(probs.items(), cycle(WORD_COLOURS))
    ]
    return figure(traces, axis, 340, _PERCENT_AXIS, hovermode="x unified", hoverdistance=-1, showlegend=True)


def changes(found: Sequence[Change], axis: Axis, span: int) -> Figure:
    """A row for each change: the outline of the topic's share over its own peak, with the latest periods shaded."""
    traces = [_outline(change, row, axis) for row, change in enumerate(found)]
    band = {"x0": axis.column(axis.periods[-span]) - 0.5, "x1": len(axis.labels) - 0.5, "y0": 0, "y1": 1}
    style = {"type": "rect", "yref": "paper", "fillcolor": RULE, "opacity": 0.7, "line": {"width": 0}, "layer": "below"}
    labels = [f"{row_label(change.life.topic)}  ·  {change.summary}" for change in found]
    return figure(traces, axis, _height(1.4 * len(found)), row_axis(labels), shapes=[band | style])


def _outline(change: Change, row: int, axis: Axis) -> dict[str, Any]:
    shares, floor, colour = axis.mean(change.life.shares), row + 0.32, KIND_COLOURS[change.kind]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": change.kind,
        "legendgroup": change.kind,
        "x": [axis.labels[0], *axis.labels, axis.labels[-1]],
        "y": [floor, *rounded(floor - 0.64 * ratio(shares, shares.max()), 3), floor],
        "line": {"color": colour, "width": 1.2},
        "fill": "toself",
        "fillcolor": _faint(colour),
        "hoverinfo": "skip",
    }


def _heat_map(cells: np.ndarray, axis: Axis, value: str, **more: Any) -> dict[str, Any]:
    return {
        "type": "heatmap",
        "x": axis.labels,
        "z": rounded(cells),
        "zmin": 0,
        "colorscale": HEAT,
        "colorbar": {"tickformat": ".1~%", "thickness": 10, "outlinewidth": 0, "lenmode": "pixels", "len": 120}
        | {"y": 1, "yanchor": "top", "ypad": 0, "nticks": 4},
        "ygap": 3,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}<br>%{{x}}: <b>{value}</b><extra></extra>",
        **more,
    }


def _height(rows: float) -> int:
    return round(44 + ROW_HEIGHT * max(rows, 5))


def _faint(colour: str) -> str:
    return "rgba({}, {}, {}, 0.16)".format(*bytes.fromhex(colour[1:]))
