"""What the charts have in common: colours, axes and shading."""

import math
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis, runs
from sddm_spark.report.text import literal

Figure = dict[str, Any]

INK, MUTED, RULE, ACCENT = "#1c2430", "#5b6675", "#e6e9ee", "#1f5fa8"
KIND_COLOURS = {
    "born": "#12805c",
    "returned": "#12805c",
    "rose": ACCENT,
    "fell": "#b4531a",
    "ended": "#b4531a",
    "reworded": "#4d5763",
    "burst": "#7a4bb3",
    "rose and fell": "#7a4bb3",
}
SERIES_COLOURS = "#1f5fa8 #e07b1a #12805c #cf3a4b #7a4bb3 #2aa7c4 #8c6239 #d969b0 #8a9a1b #4d5763".split()  # noqa: SIM905
HEAT = [[0, "#f1f4f8"], [0.25, "#c3dbee"], [0.5, "#7bb0d9"], [0.75, "#3578b8"], [1, "#10335f"]]
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, Arial, sans-serif"
ROW_HEIGHT = 24


def figure(traces: list[dict[str, Any]], axis: Axis, height: int, yaxis: dict[str, Any], **layout: Any) -> Figure:
    """A Plotly figure, as plain data, whose x values are the axis's column numbers or labels."""
    ticks = axis.ticks()
    xaxis = {
        "type": "category",  # or "2017" would be read as a number, and "2017-03" as a day
        "categoryorder": "array",
        "categoryarray": axis.labels,
        "range": [-0.5, len(axis.labels) - 0.5],
        "tickvals": [axis.labels[column] for column in ticks],
        "ticktext": [literal(period) for period in ticks.values()],
        "tickangle": 0,
        "ticks": "outside",
        "tickcolor": RULE,
        "showgrid": False,
        "automargin": True,
    }
    common = {
        "height": height,
        "margin": {"l": 48, "r": 16, "t": 12, "b": 32},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "hoverlabel": {"bgcolor": "white", "bordercolor": RULE, "font": {"color": INK}, "align": "left"},
        "plot_bgcolor": "white",
        "showlegend": False,
        "xaxis": xaxis,
        "yaxis": {"gridcolor": RULE, "zeroline": False, "automargin": True, **yaxis},
    }
    return {"data": traces, "layout": common | layout}


def shading(columns: slice, colour: str, layer: str = "below") -> dict[str, Any]:
    """A shape that tints some columns from top to bottom."""
    place = {"xref": "x", "x0": columns.start - 0.5, "x1": columns.stop - 0.5, "yref": "y domain", "y0": 0, "y1": 1}
    return {"type": "rect", **place, "fillcolor": colour, "line": {"width": 0}, "layer": layer}


def doubtful(axis: Axis) -> np.ndarray:
    """The columns to grey: those with few documents, and the unmeasured ones of a model that has others."""
    return axis.thin_columns | (axis.unmeasured_columns & axis.has_history)


def greyed(axis: Axis) -> list[dict[str, Any]]:
    return [shading(columns, faint(MUTED, 0.1)) for columns in runs(doubtful(axis))]


def faint(colour: str, opacity: float = 0.18) -> str:
    return "rgba({}, {}, {}, {})".format(*bytes.fromhex(colour[1:]), opacity)


def row_axis(labels: list[str]) -> dict[str, Any]:
    """A y axis that labels rows 0, 1, ... from the top down. Rows are numbered because two labels may be equal."""
    return {
        "range": [max(len(labels), 1) - 0.5, -0.5],
        "tickvals": list(range(len(labels))),
        "ticktext": [literal(label) + " " for label in labels],
        "tickfont": {"color": INK},
        "showgrid": False,
    }


def listed(values: np.ndarray) -> list[Any]:
    """Nested lists for JSON, with None for NaN."""
    if values.ndim > 1:
        return [listed(row) for row in values]
    return [None if math.isnan(value) else value or 0 for value in values.tolist()]


def rounded(shares: np.ndarray, digits: int = 4) -> np.ndarray:
    """Four decimals of a share are a hundredth of a percent, which is all that is ever printed.

    One that would end in 5 keeps more, or it might be printed a tenth of a percent off.
    """
    short = shares.astype(float).round(digits)
    return np.where((short * 10**digits).round() % 10 == 5, shares.astype(float).round(digits + 4), short)
