"""The panels of a Plotly figure, drawn by Matplotlib. It knows as much of Plotly as this package's charts use."""

import html
import re
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sddm_spark.errors import UserError
from sddm_spark.report.style import ACCENT, MUTED, RULE

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_POINTS = 0.75  # in a pixel
_SYMBOLS = {"diamond": "D", "triangle-up": "^", "triangle-down": "v", "square": "s"}
_DASHES = {"dot": ":", "dash": "--"}
_TABLE_CHARACTERS = 115


def draw_panels(sheet: Any, figure: "Figure") -> dict[str, Any]:
    """Returns what the legend is to show, by name."""
    panels: dict[str, _Panel] = {}
    keys: dict[str, Any] = {}
    for trace in figure.data:
        if trace.type == "table":
            _table(sheet, trace)
            continue
        if trace.type not in ("scatter", "heatmap", "bar"):
            raise UserError(f"A {trace.type} trace cannot be saved. Give a figure that a plot method returned.")
        if (x := trace.xaxis or "x") not in panels:
            axes = (figure.layout[f"{name[0]}axis{name[1:]}"] for name in (x, trace.yaxis or "y"))
            panels[x] = _Panel(sheet, *axes)
        drawn = getattr(panels[x], trace.type)(trace)
        is_band = trace.type == "scatter" and trace.fill and trace.name == "95% interval"
        if (
            drawn
            and trace.name
            and (is_band or (trace.showlegend is not False and figure.layout.showlegend is not False))
        ):
            keys.setdefault(plain(trace.name), drawn)
    for shape in figure.layout.shapes:
        if shape.xref in panels:
            layer = 3 if shape.layer == "above" else 0
            panels[shape.xref].axes.axvspan(shape.x0, shape.x1, color=_colour(shape.fillcolor), lw=0, zorder=layer)
    for note in figure.layout.annotations:
        sheet.text(
            note.x, note.y + 0.04 / sheet.get_figheight(), plain(note.text), ha=note.xanchor or "center", va="bottom"
        )
    for panel in panels.values():
        panel.label()
    return keys


def plain(text: str | None) -> str:
    """Plotly's markup as the text that it shows."""
    return html.unescape(re.sub(r"<[^>]*>", "", (text or "").replace("<br>", "\n")))


class _Panel:
    """One pair of axes. A method that is named for a type of trace draws it, and returns its key for the legend."""

    def __init__(self, sheet: Any, xaxis: Any, yaxis: Any) -> None:
        (left, right), (bottom, top) = xaxis.domain or (0, 1), yaxis.domain or (0, 1)
        self.axes, self._xaxis, self._yaxis = sheet.add_axes((left, bottom, right - left, top - bottom)), xaxis, yaxis
        self._columns = {label: place for place, label in enumerate(xaxis.categoryarray or ())}

    def scatter(self, trace: Any) -> Any:
        x, y, mode = self._places(trace.x), np.array(trace.y, float), trace.mode or "lines"
        if not len(x):
            return None
        if trace.fill:
            outlines = [values[run] for run in np.ma.clump_unmasked(np.ma.masked_invalid(y)) for values in (x, y)]
            return next(iter(self.axes.fill(*outlines, color=_colour(trace.fillcolor), lw=0)), None)
        colour, drawn = _colour(trace.line.color or trace.marker.color or ACCENT), None
        if "markers" in mode:
            symbol, size = trace.marker.symbol or "circle", np.array(trace.marker.size or 6, float) * _POINTS
            look = {"marker": _SYMBOLS.get(symbol.removesuffix("-open"), "o"), "alpha": trace.marker.opacity}
            inside = "white" if symbol.endswith("-open") else colour
            drawn = self.axes.scatter(
                x, y, size**2, facecolor=inside, edgecolor=colour, zorder=4, clip_on=False, **look
            )
        if "lines" in mode:
            width, dash = (trace.line.width or 2) * _POINTS, _DASHES.get(trace.line.dash, "-")
            (drawn,) = self.axes.plot(x, y, color=colour, lw=width, ls=dash)
        for name in "x", "y":
            if (margins := trace[f"error_{name}"].array) is not None:
                self.axes.errorbar(x, y, **{f"{name}err": np.array(margins, float)}, fmt="none", color=colour, lw=1)
        for *place, text in zip(x, y, trace.text, strict=True) if "text" in mode else ():
            self.axes.text(*place, plain(text), ha="center", va="center", size=6, zorder=5)
        return drawn

    def heatmap(self, trace: Any) -> None:
        if not trace.z:
            return
        colours = LinearSegmentedColormap.from_list("", [tuple(stop) for stop in trace.colorscale])
        values = np.array(trace.z, float)
        edges = (np.arange(size + 1) - 0.5 for size in values.shape[::-1])
        cells = self.axes.pcolormesh(*edges, values, cmap=colours, vmin=trace.zmin, vmax=trace.zmax, rasterized=True)
        height = min(1.2 / self.axes.figure.get_figheight(), 1)
        scale = self.axes.inset_axes((1.02, 1 - height, 0.015, height))
        self.axes.figure.colorbar(cells, scale, format=FuncFormatter(_percent), label=plain(trace.colorbar.title.text))

    def bar(self, trace: Any) -> None:
        self.axes.barh(range(len(trace.x)), trace.x, color=_colour(trace.marker.color or ACCENT))

    def label(self) -> None:
        self.axes.spines[["top", "right", "left"]].set_visible(False)
        self.axes.spines["bottom"].set_color(MUTED)
        self.axes.tick_params(color=MUTED, left=False)
        self.axes.set_axisbelow(True)
        for name, given in ("x", self._xaxis), ("y", self._yaxis):
            own, limit = getattr(self.axes, f"{name}axis"), getattr(self.axes, f"set_{name}lim")
            if given.visible is False:
                self.axes.set_axis_off()
            if given.tickvals is not None:
                places = self._places(given.tickvals) if name == "x" else given.tickvals
                own.set_ticks(places, [plain(text) for text in given.ticktext])
            else:
                own.set_major_locator(MaxNLocator(given.nticks or 6, steps=[1, 2, 5, 10]))
                if "%" in (given.tickformat or ""):
                    own.set_major_formatter(_percent)
                elif given.ticksuffix:
                    own.set_major_formatter(f"{{x:g}}{given.ticksuffix}")
            if given.gridcolor and given.showgrid is not False:
                own.grid(color=RULE)
            if given.zerolinecolor:
                (self.axes.axvline if name == "x" else self.axes.axhline)(
                    0, color=given.zerolinecolor, lw=0.8, zorder=1
                )
            if given.range or given.rangemode == "tozero":
                limit(*given.range or (0, None))
            if given.scaleanchor:
                self.axes.set_aspect("equal")
            own.set_label_text(plain(given.title.text))

    def _places(self, values: Any) -> np.ndarray:
        return np.array([self._columns.get(value, value) for value in values], float)


def _table(sheet: Any, trace: Any) -> None:
    widths = np.array(trace.columnwidth, float) / sum(trace.columnwidth)
    rows = [
        [textwrap.fill(plain(cell), int(_TABLE_CHARACTERS * width)) for cell, width in zip(row, widths, strict=True)]
        for row in zip(*trace.cells.values, strict=True)
    ]
    axes = sheet.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    table = axes.table(
        rows, colLabels=trace.header.values, colWidths=widths, cellLoc="left", colLoc="left", bbox=(0, 0, 1, 1)
    )
    table.auto_set_font_size(False)
    table.set_fontsize(8)
    for cell in table.get_celld().values():
        cell.set_edgecolor(RULE)
        cell.PAD = 0.005 / cell.get_width()


def _colour(css: str) -> Any:
    if not css.startswith("rgb"):
        return css
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", css))
    return red / 255, green / 255, blue / 255, *opacity


def _percent(share: float, _: Any = None) -> str:
    return f"{round(100 * share, 3):g}%"
