"""What the charts have in common: colours, axes and rounding."""

import math
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis
from sddm_spark.report.text import literal

Figure = dict[str, Any]

INK, MUTED, RULE, ACCENT = "#1c2430", "#5b6675", "#e6e9ee", "#1f5fa8"
KIND_COLOURS = {"born": "#12805c", "rising": ACCENT, "fading": "#b4531a", "returning": "#7a4bb3"}
WORD_COLOURS = "#1f5fa8 #e07b1a #12805c #cf3a4b #7a4bb3 #2aa7c4 #8c6239 #d969b0 #8a9a1b #4d5763".split()  # noqa: SIM905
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
        "tickvals": list(ticks),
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


def row_axis(labels: list[str]) -> dict[str, Any]:
    """A y axis that labels rows 0, 1, ... from the top down. Rows are numbered because two labels may be equal."""
    return {
        "range": [len(labels) - 0.5, -0.5],
        "tickvals": list(range(len(labels))),
        "ticktext": [literal(label) + " " for label in labels],
        "tickfont": {"color": INK},
        "showgrid": False,
    }


def rounded(values: np.ndarray, digits: int = 4) -> list[Any]:
    """Nested lists for JSON, with None for NaN. Four decimals of a share are a hundredth of a percent."""
    if values.ndim > 1:
        return [rounded(row, digits) for row in values]
    return [None if math.isnan(value) else value or 0 for value in values.astype(float).round(digits).tolist()]
