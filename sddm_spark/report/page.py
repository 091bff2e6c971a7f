"""The report: one HTML file that holds its own script, style and data, and may load nothing."""

import base64
import hashlib
import html
import os
from importlib.resources import files
from pathlib import Path
from string import Template

from sddm_spark.report.axis import read_axis
from sddm_spark.report.files import local_file, write_file
from sddm_spark.report.paper import source_line
from sddm_spark.report.text import MAX_NAME, clipped
from sddm_spark.store import Store

MAX_BYTES = 9_900_000
_SCRIPTS = (
    *("common", "address", "span", "names", "curves", "drawing", "saving", "charts", "rows", "quotations", "changes"),
    *("news", "search", "timeline", "groups", "map", "relations", "closeup", "subject", "notices", "main"),
)


def write_report(
    store: Store, path: str | os.PathLike[str], title: str | None = None, source: str | None = None
) -> Path:
    """Write the model's report to `path`, whole or not at all, and return where it is."""
    target = checked_target(path)
    return write_file(target, _page(store, title, source).encode(), "report")


def checked_target(path: str | os.PathLike[str]) -> Path:
    return local_file(path, "report", (".html", ".htm"))


def _page(store: Store, title: str | None, source: str | None) -> str:
    from sddm_spark.report.contents import sections  # it loads SciPy

    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    usual = "Topics" if read_axis(store).is_undated else "Topics over time"
    fields = {
        "title": html.escape(clipped(title or usual, MAX_NAME)),
        "source": html.escape(source_line(store, clipped(source or title or "", 2 * MAX_NAME))),
        "style": _asset("page.css"),
        "digest": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "script": script,
    }
    template = Template(_asset("page.html"))
    room = MAX_BYTES - len(template.substitute(fields, sections="").encode())
    elements = [f'<script type="text/plain" id="{key}">{text}</script>' for key, text in sections(store, room).items()]
    return template.substitute(fields, sections="\n".join(elements))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")
