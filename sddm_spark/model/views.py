"""The part of `Model` that shows it to people. See docs/report.md."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sddm_spark import report
from sddm_spark.report import charts, paper
from sddm_spark.store import Store

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Location = str | os.PathLike[str]
Period = str | int | None


class Views:
    _store: Store

    def report(self, path: Location, title: str | None = None, source: str | None = None) -> Path:
        """Write the report, one HTML file that works offline, and return its path.

        Args:
            source: whom or what its charts credit for the documents. By default, the title.

        Example:
            >>> model.report("report.html", title="Debates at the UN")
        """
        return report.write_report(self._store, path, title, source)

    def changes(
        self, since: Period = None, group: str | None = None, until: Period = None, style: bool = False
    ) -> list[dict[str, Any]]:
        """The rows of `events`, the most important first, each with its topic's label and a sentence.

        Args:
            since, until: only those that began in these periods or between them.
            group: only those of this group.
            style: whether to include those of topics of style.

        Example:
            >>> for change in model.changes(since="2020"):
            ...     print(change["sentence"])
        """
        return report.change_rows(self._store, _label(since), group, _label(until), style)

    def plot_changes(self, since: Period = None, until: Period = None, style: bool = False) -> "Figure":
        """The few changes that matter most, of those from `since` to `until`, each with its curve and band.

        Example:
            >>> model.plot_changes(since="2020").show()
        """
        return charts.changes(self._store, _label(since), _label(until), style)

    def plot_timeline(self, search: str | None = None, group: str | None = None, style: bool = False) -> "Figure":
        """The subjects over time, and with `style` the other topics: those that match `search`, within `group`.

        Example:
            >>> model.plot_timeline(search="war", group="Europe")
        """
        return charts.timeline(self._store, search, group, style)

    def plot_share(self, topic_id: int) -> "Figure":
        """A topic's share of each period's words, with its interval.

        Example:
            >>> model.plot_share(12)
        """
        return charts.share(self._store, topic_id)

    def plot_words(self, topic_id: int, words: Sequence[str] | None = None) -> "Figure":
        """The probabilities of a topic's top words, or of the given `words`, over time.

        Example:
            >>> model.plot_words(12, ["coal", "solar"])
        """
        return charts.words(self._store, topic_id, words)

    def plot_groups(self, topic_id: int, groups: Sequence[str] | None = None) -> "Figure":
        """A topic's share of each group in each period; or the curves and bands of these `groups`, to compare them.

        Example:
            >>> model.plot_groups(12, ["Africa", "Europe"])
        """
        return charts.groups(self._store, topic_id, groups)

    def plot_local_topics(self, topic_id: int, period: str | None = None) -> "Figure":
        """The local topics that joined a topic in `period`, or at its peak.

        Example:
            >>> model.plot_local_topics(12, "2020")
        """
        return charts.local_topics(self._store, topic_id, period)

    def plot_themes(self) -> "Figure":
        """Each broad theme's share over time, with its interval."""
        return charts.themes(self._store)

    def plot_map(self, style: bool = False) -> "Figure":
        """The subjects as discs, and with `style` the other topics. Those that are alike are near each other."""
        return charts.topic_map(self._store, style)

    def save_figure(self, figure: "Figure", path: Location, source: str | None = None) -> Path:
        """Write a figure of this model as a .pdf, .svg or .png file, with no browser. It needs the `figures` extra.

        Args:
            figure: from any `plot` method, also of `effects`. Its `layout.width` and `layout.title` are followed.
            source: whom or what to credit for the documents, in the line under the chart.

        Example:
            >>> model.save_figure(model.plot_share(12), "climate.pdf", source="UN General Debate Corpus")
        """
        return paper.save_figure(self._store, figure, path, source)


def _label(period: Period) -> str | None:
    return None if period is None else str(period)
