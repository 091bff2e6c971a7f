"""A chart as a PDF, SVG or PNG file. Plotly needs a browser for that, so Matplotlib draws its figure here."""

import io
import os
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sddm_spark import __version__
from sddm_spark.errors import UserError
from sddm_spark.report.axis import read_axis, read_settings
from sddm_spark.report.files import local_file, write_file
from sddm_spark.report.style import INK, MUTED
from sddm_spark.report.text import between, counted, printable, short
from sddm_spark.store import Store

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_WIDTH, _HEIGHT = 720, 360  # pixels, unless the figure has its own
_PIXELS_AN_INCH, _PNG_DPI = 96, 300
_LINE_CHARACTERS = 110
_LEGEND_ENTRIES = 10  # that fit above a chart; more go beside it
_FONTS = "DejaVu Sans", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS"  # each for some script
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": INK,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "sddm",
}
_NO_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}


def save_figure(store: Store, figure: "Figure", path: str | os.PathLike[str], source: str | None = None) -> Path:
    """Write one of the model's figures with its title, legend and source, in the format that `path` ends in."""
    target = local_file(path, "figure", list(_NO_DATE))
    if not hasattr(figure, "to_plotly_json"):
        raise UserError(f"Give a figure, as model.plot_share(12) returns, not a {type(figure).__name__}.")
    try:
        import matplotlib
        from matplotlib.font_manager import get_font_names
    except ImportError:
        raise UserError('Saving a figure needs Matplotlib. Install the "figures" extra.') from None
    fonts, suffix, content = [font for font in _FONTS if font in get_font_names()], target.suffix.lower(), io.BytesIO()
    with matplotlib.rc_context({**_STYLE, "font.family": fonts}):
        sheet = _sheet(figure, source_line(store, source))
        sheet.savefig(content, format=suffix[1:], dpi=_PNG_DPI, bbox_inches="tight", metadata=_NO_DATE[suffix])
    return write_file(target, content.getvalue(), "figure")


def source_line(store: Store, source: str | None) -> str:
    """What a chart that is taken away says of where it is from."""
    axis, unit = read_axis(store), "passage" if read_settings(store).get("passage_words") else "document"
    span = "" if axis.is_undated else between(short(axis.periods[0]), short(axis.periods[-1]))
    parts = printable(source or "").strip(), counted(axis.documents.sum(), unit), span
    return f"Source: {', '.join(filter(None, parts))}. Made with sddm-spark {__version__}."


def _sheet(figure: "Figure", source: str) -> Any:
    """The panels fill the sheet. What goes round them is placed by their extent, and saving takes it all in."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure as Sheet

    from sddm_spark.report.paper_panels import draw_panels, plain

    layout = figure.layout
    height = max((layout.height or _HEIGHT) - (layout.margin.t or 0) - (layout.margin.b or 0), 60)
    sheet = Sheet(figsize=((layout.width or _WIDTH) / _PIXELS_AN_INCH, height / _PIXELS_AN_INCH), dpi=_PIXELS_AN_INCH)
    FigureCanvasAgg(sheet)

    def beside(side: str, text: str, **style: Any) -> None:
        box = sheet.get_tightbbox()
        y, alignment = (box.y1 + 0.08, "bottom") if side == "above" else (box.y0 - 0.12, "top")
        sheet.text(box.x0 / sheet.get_figwidth(), y / sheet.get_figheight(), text, va=alignment, **style)

    keys = draw_panels(sheet, figure)
    if len(keys) > _LEGEND_ENTRIES:
        sheet.legend(keys.values(), keys, loc="upper left", bbox_to_anchor=(1.04, 1), frameon=False)
    elif keys:
        top = max(sheet.get_tightbbox().y1, 0) / sheet.get_figheight()
        sheet.legend(keys.values(), keys, loc="lower left", bbox_to_anchor=(0, top), ncols=5, frameon=False)
    title, *notes = plain(layout.title.text).split("\n")
    beside("above", textwrap.fill(title, _LINE_CHARACTERS * 2 // 3), size=12, weight="bold")
    beside("below", "\n".join(textwrap.fill(line, _LINE_CHARACTERS) for line in (*notes, source)), size=8, color=MUTED)
    return sheet
