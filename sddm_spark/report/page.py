"""The report: one HTML file that holds its own script, style and data, and may load nothing."""

import base64
import hashlib
import html
import os
from importlib.resources import files
from pathlib import Path
from string import Template

from sddm_spark import __version__
from sddm_spark.atomic import write_whole
from sddm_spark.errors import UserError
from sddm_spark.report.packing import compressed
from sddm_spark.report.text import clipped
from sddm_spark.report.topics import MAX_NAME
from sddm_spark.store import Store

MAX_BYTES = 9_900_000
_SCRIPTS = "common charts rows changes search timeline groups map relations topic closeup main".split()  # noqa: SIM905


def write_report(store: Store, path: str | os.PathLike[str], title: str | None = None) -> Path:
    """Write the model's report to `path`, whole or not at all, and return where it is."""
    target = checked_target(path)
    page = _page(store, title or "Topics over time")
    try:
        write_whole(target, page.encode())
    except OSError as error:
        raise UserError(f"Cannot write the report to {path}: {error.strerror}. Choose another place.") from None
    return target


def checked_target(path: str | os.PathLike[str]) -> Path:
    """`path` as a local HTML file. Insisting on the suffix keeps a slip from replacing someone's data."""
    target = Path(os.path.expanduser(path))
    if ":/" in os.fspath(path)[2:]:
        raise UserError(f"The report is written to a local file, not to {path}. Write it locally, then copy it.")
    if target.suffix.lower() not in (".html", ".htm") or os.path.isdir(target):
        raise UserError(f"The report needs the name of a file that ends in .html, not {os.fspath(path)!r}.")
    return target


def _page(store: Store, title: str) -> str:
    from plotly.offline import get_plotlyjs

    from sddm_spark.report.contents import sections  # it loads SciPy

    # Browsers hash a script after making its line ends uniform.
    plotly, script = get_plotlyjs().replace("\r\n", "\n"), "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    fields = {
        "title": html.escape(clipped(title, MAX_NAME)),
        "version": __version__,
        "style": _asset("page.css"),
        "hashes": " ".join(f"'sha256-{_digest(text)}'" for text in (plotly, script)),
        "plotly": compressed(plotly),
        "script": script,
    }
    template = Template(_asset("page.html"))
    room = MAX_BYTES - len(template.substitute(fields, sections="").encode())
    elements = [f'<script type="text/plain" id="{key}">{text}</script>' for key, text in sections(store, room).items()]
    return template.substitute(fields, sections="\n".join(elements))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
