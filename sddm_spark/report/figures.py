"""The charts of curves, as plain data. `charts` hands them to Plotly."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, runs
from sddm_spark.report.changes import Change
from sddm_spark.report.curves import Curves
from sddm_spark.report.events import Event
from sddm_spark.report.levels import Level, Move
from sddm_spark.report.style import (
    ACCENT,
    INK,
    KIND_COLOURS,
    SERIES_COLOURS,
    Figure,
    faint,
    figure,
    greyed,
    listed,
    shading,
)
from sddm_spark.report.text import clipped, literal

Trace = dict[str, Any]

_PERCENT_AXIS = {"tickformat": ".2~%", "rangemode": "tozero", "nticks": 6}
_LEGEND = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
_SYMBOLS = {"born": "diamond", "returned": "diamond-open", "rose": "triangle-up", "fell": "triangle-down"}
_SYMBOLS |= {"ended": "triangle-down-open", "reworded": "square"}
_HEADROOM = 1.6  # times the highest share: the band of one thin period must not flatten the whole curve
_VAGUE, _WIDE = 10, 0.25  # times its share, and of the highest, which the top of a band must pass to be left out
_FEW_COLUMNS = 30


def share(curve: Curves, events: Sequence[Event], axis: Axis) -> Figure:
    """A share by column in its band, with the events marked."""
    traces = _curve(curve, axis, ACCENT, "share") + _marks([event.move for event in events], curve, axis)
    return _chart(traces, [curve], axis, 300, showlegend=True, legend=_LEGEND)


def change(told: Change, curve: Curves, axis: Axis) -> Figure:
    """A share by column in its band, with the levels that a change's sentence compares, and the time between them."""
    colour = KIND_COLOURS[told.kind]
    traces = [
        *_curve(curve, axis, colour, "share"),
        _levels(told.levels, axis),
        *_marks(told.moves, curve, axis, colour),
    ]
    chart = _chart(traces, [curve], axis, 190)
    for move in told.moves:
        dates = slice(move.changing[0] // axis.step, move.changing[-1] // axis.step + 1)
        chart["layout"]["shapes"].append(shading(dates, "rgba(240, 190, 40, 0.22)"))
    chart["layout"]["yaxis"]["nticks"] = 4
    return chart


def compared(curves: Mapping[str, Curves], axis: Axis) -> Figure:
    """Some named shares by column, each in its band."""
    traces, highest = [], max((np.nan_to_num(curve.share).max() for curve in curves.values()), default=0)
    for (name, curve), colour in zip(curves.items(), cycle(SERIES_COLOURS)):
        line, *others = _curve(curve, axis, colour, literal(clipped(name, 40)), highest)
        traces += [line | {"showlegend": True}, *others]
    return _chart(traces, list(curves.values()), axis, 300, showlegend=True, legend=_LEGEND, shapes=[])


def words(probs: Mapping[str, np.ndarray], axis: Axis) -> Figure:
    """A line for each word's probability in a topic, broken where the topic was not followed."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",  # a period between two gaps has no line
            "name": literal(clipped(word, 40)),
            "x": axis.labels,
            "y": listed(values),
            "line": {"color": colour, "width": 2},
            "marker": {"size": 3 if len(values) > _FEW_COLUMNS else 6},
            "hovertemplate": "%{y:.2%}",
        }
        for (word, values), colour in zip(probs.items(), cycle(SERIES_COLOURS))
    ]
    return figure(traces, axis, 320, _PERCENT_AXIS, hovermode="x unified", hoverdistance=-1, showlegend=True)


def _chart(traces: list[Trace], curves: Sequence[Curves], axis: Axis, height: int, **layout: Any) -> Figure:
    highest = max((np.nan_to_num(curve.share).max() for curve in curves), default=0)
    top = max((curve.high[_banded(curve, highest)].max(initial=0) for curve in curves), default=0)
    ceiling = 1.05 * max(highest, min(top, _HEADROOM * highest), 0.001)
    yaxis = _PERCENT_AXIS | {"range": [0, round(float(ceiling), 5)]}
    return figure(traces, axis, height, yaxis, **{"hovermode": "x unified", "shapes": greyed(axis)} | layout)


def _curve(curve: Curves, axis: Axis, colour: str, name: str, highest: float = 0) -> list[Trace]:
    """The measured share and its band, then the forward estimate, dotted, where there is only that.

    `highest` is the highest share of any other curve on the chart.
    """
    measured = ~np.isnan(curve.low)
    estimated = ~measured & ~np.isnan(curve.share)
    dots = {"size": 3 if len(axis.labels) > _FEW_COLUMNS else 5}
    common = {
        "type": "scatter",
        "name": name,
        "legendgroup": name,
        "showlegend": False,
        "x": axis.labels,
        "marker": dots,
    }
    traces: list[Trace] = []
    if measured.any() or not estimated.any():
        alone = any(run.stop - run.start == 1 for run in runs(measured))
        line = {
            "mode": "lines+markers" if alone or len(axis.labels) <= _FEW_COLUMNS else "lines",
            "y": listed(np.where(measured, curve.share, np.nan)),
            "customdata": listed(np.stack([curve.low, curve.high], axis=1)),
            "line": {"color": colour, "width": 2},
            "hovertemplate": "%{y:.2%} (%{customdata[0]:.2%} to %{customdata[1]:.2%})",
        }
        traces += [common | line, common | _band(curve, axis, colour, highest)]
    if estimated.any():
        dotted = {
            "mode": "lines+markers",
            "y": listed(np.where(estimated, curve.share, np.nan)),
            "line": {"color": colour, "width": 1.5, "dash": "dot"},
            "hovertemplate": "%{y:.2%} (first estimate, not measured)",
        }
        traces.append(common | dotted)
    return traces


def _banded(curve: Curves, highest: float) -> np.ndarray:
    """The columns whose band is drawn, as `bandedColumns` in assets/curves.js.

    A wide band round a share of nearly nothing would pass for a large share. So if there is one, no such share has any.
    """
    is_vague = curve.high > _VAGUE * curve.share
    misleads = (curve.high[is_vague] > _WIDE * max(highest, np.nan_to_num(curve.share).max())).any()
    return ~np.isnan(curve.high) & ~(is_vague & misleads)


def _band(curve: Curves, axis: Axis, colour: str, highest: float) -> Trace:
    """An outline round each stretch of those columns."""
    xs: list[str | None] = []
    ys: list[float | None] = []
    for run in runs(_banded(curve, highest)):
        xs += [*axis.labels[run], *axis.labels[run][::-1], None]
        ys += [*listed(curve.high[run]), *listed(curve.low[run][::-1]), None]
    style = {"fill": "toself", "fillcolor": faint(colour), "line": {"color": faint(colour), "width": 1}}
    return {"mode": "lines", "name": "95% interval", "x": xs, "y": ys, "hoverinfo": "skip", **style}


def _levels(levels: Sequence[Level], axis: Axis) -> Trace:
    xs: list[str | None] = []
    ys: list[float | None] = []
    for level in levels:
        xs += [*(axis.labels[level.periods[end] // axis.step] for end in (0, -1)), None]
        ys += [level.share, level.share, None]
    style = {"line": {"color": INK, "width": 1, "dash": "dash"}, "hoverinfo": "skip", "showlegend": False}
    return {"type": "scatter", "mode": "lines", "name": "average", "x": xs, "y": ys, **style}


def _marks(moves: Sequence[Move], curve: Curves, axis: Axis, colour: str | None = None) -> list[Trace]:
    traces = []
    for kind, symbol in _SYMBOLS.items():
        if columns := sorted({move.at // axis.step for move in moves if move.kind == kind}):
            places = {"x": [axis.labels[column] for column in columns], "y": listed(curve.share[columns])}
            marker = {"color": colour or KIND_COLOURS[kind], "symbol": symbol, "size": 11}
            style = {"marker": marker, "hoverinfo": "skip", "cliponaxis": False}
            traces.append({"type": "scatter", "mode": "markers", "name": kind, **places, **style})
    return traces
