"""Effects and predicted shares as Plotly figures."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import pyarrow as pa
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from sddm_spark.effects.results import FINDING
from sddm_spark.errors import UserError
from sddm_spark.report.style import ACCENT, FONT, INK, MUTED, ROW_HEIGHT, RULE, SERIES_COLOURS, faint, row_axis
from sddm_spark.report.text import clipped, literal, suggestion

Row = dict[str, Any]
_MOST_ROWS, _MOST_PANELS, _ACROSS, _PANEL_HEIGHT = 25, 6, 2, 260
_DODGE = 0.5  # of the gap between two levels, over which their series are spread
_LAYOUT = {"font": {"family": FONT, "size": 12, "color": INK}, "plot_bgcolor": "white"}


def terms_of(effects: pa.Table) -> list[str]:
    """Those that were tested."""
    return list(dict.fromkeys(row["term"] for row in effects.to_pylist() if row["q_value"] is not None))


def plot_effects(effects: pa.Table, term: str | None = None) -> Figure:
    """The topics on which a term has the surest effects, each with its interval."""
    terms = terms_of(effects)
    term = terms[0] if term is None else term
    if term not in terms:
        raise UserError(f"The regression tested no term {term!r}. {suggestion(str(term), terms, 'terms')}")
    every = [row for row in effects.to_pylist() if row["term"] == term]
    rows = sorted(sorted(every, key=lambda row: row["p_value"])[:_MOST_ROWS], key=lambda row: -row["estimate"])
    figure = Figure()
    for passed, name, colour in (True, f"q < {FINDING}", ACCENT), (False, "could be chance", MUTED):
        places = [place for place, row in enumerate(rows) if (row["q_value"] < FINDING) == passed]
        own = [rows[place] for place in places]
        marker = {"color": colour, "size": 8, "symbol": "circle" if passed else "circle-open"}
        trace = {"x": [row["estimate"] for row in own], "y": places, "error_x": _bars(own, colour)}
        figure.add_scatter(**trace, mode="markers", marker=marker, name=name, hovertemplate="%{x:.2f} points")
    part = f", for the {len(rows)} surest of {len(every)} topics and themes" if len(rows) < len(every) else ""
    return figure.update_layout(
        **_LAYOUT,
        title={"text": literal(f"Effect of {term}{part}"), "font": {"size": 14}},
        height=ROW_HEIGHT * len(rows) + 150,
        margin={"t": 50, "b": 50},
        showlegend=True,
        xaxis={"title": "Points of share, with 95% interval", "gridcolor": RULE, "zerolinecolor": MUTED},
        yaxis=row_axis([title_of(row) for row in rows]) | {"automargin": True, "zeroline": False},
    )


def plot_predictions(predictions: pa.Table, topic_ids: Sequence[int] | None = None) -> Figure:
    """A panel for each topic: by default, those whose predictions differ most for the width of their intervals.

    The x axis is the chosen column that has the most values. Each combination of the others has a colour.
    """
    columns = [name for name in predictions.schema.names if name.startswith("at_")]
    if not columns:
        raise UserError("No shares were predicted. Give `at` the columns or values to predict them for.")
    across = max(columns, key=lambda name: len(predictions[name].unique()))
    values = predictions[across].unique().to_pylist()
    is_factor = isinstance(values[0], str) or len(values) == 1
    by_topic: dict[int, list[Row]] = {}
    for row in predictions.to_pylist():
        if row["topic_id"] is not None:
            by_topic.setdefault(row["topic_id"], []).append(row)
    chosen = list(topic_ids or sorted(by_topic, key=lambda topic: -_spread(by_topic[topic]))[:_MOST_PANELS])
    if unknown := [topic for topic in chosen if topic not in by_topic]:
        raise UserError(f"The model shows no topic {unknown[0]!r}. `sddm topics MODEL` lists the ids.")
    wide = min(_ACROSS, len(chosen))
    high = -(-len(chosen) // wide)
    titles = [literal(title_of(by_topic[topic][0])) for topic in chosen]
    figure = make_subplots(high, wide, subplot_titles=titles, vertical_spacing=0.3 / high)
    for panel, topic in enumerate(chosen):
        series: dict[str, list[Row]] = {}
        for row in by_topic[topic]:
            name = ", ".join(f"{each.removeprefix('at_')} = {spelled(row[each])}" for each in columns if each != across)
            series.setdefault(name, []).append(row)
        for place, ((name, rows), colour) in enumerate(zip(series.items(), cycle(SERIES_COLOURS))):
            shift = _DODGE * ((place + 0.5) / len(series) - 0.5)
            common = {"name": literal(name), "legendgroup": name, "showlegend": bool(name) and panel == 0}
            for trace in [_points(rows, shift, colour)] if is_factor else _curve(rows, across, colour):
                figure.add_scatter(**common | trace, row=panel // wide + 1, col=panel % wide + 1)
    if is_factor:
        ticks = [literal(spelled(value)) for value in values]
        figure.update_xaxes(tickvals=list(range(len(ticks))), ticktext=ticks, range=[-0.5, len(ticks) - 0.5])
    figure.update_xaxes(zeroline=False)
    figure.update_xaxes(title_text=across.removeprefix("at_"), row=high)
    figure.update_yaxes(gridcolor=RULE, zerolinecolor=RULE, rangemode="tozero", ticksuffix="%")
    figure.update_annotations(font_size=12)
    title = {"text": "Predicted share of a document, with 95% interval", "font": {"size": 14}}
    return figure.update_layout(**_LAYOUT, title=title, height=_PANEL_HEIGHT * high + 140)


def title_of(row: Row) -> str:
    return ("Theme: " if row["topic_id"] is None else f"#{row['topic_id']} ") + clipped(row["label"], 45)


def spelled(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _points(rows: list[Row], shift: float, colour: str) -> dict[str, Any]:
    points = {"x": [place + shift for place in range(len(rows))], "y": [row["estimate"] for row in rows]}
    look = {"mode": "markers", "marker": {"color": colour, "size": 8}, "hovertemplate": "%{y:.2f}%"}
    return points | look | {"error_y": _bars(rows, colour)}


def _curve(rows: list[Row], across: str, colour: str) -> list[dict[str, Any]]:
    """A band, and a line over it."""
    rows = sorted(rows, key=lambda row: row[across])
    x, y, low, high = ([row[name] for row in rows] for name in (across, "estimate", "low", "high"))
    band = {"x": x + x[::-1], "y": low + high[::-1], "fill": "toself", "fillcolor": faint(colour), "hoverinfo": "skip"}
    return [band | {"mode": "none", "showlegend": False}, {"x": x, "y": y, "mode": "lines", "line": {"color": colour}}]


def _bars(rows: list[Row], colour: str) -> dict[str, Any]:
    margins = [None if row["high"] is None else row["high"] - row["estimate"] for row in rows]
    return {"array": margins, "color": colour, "thickness": 1.5, "width": 0}


def _spread(rows: list[Row]) -> float:
    estimates = [row["estimate"] for row in rows]
    widths = sum(row["high"] - row["low"] for row in rows if row["high"] is not None)
    return (max(estimates) - min(estimates)) / widths if widths else 0.0
