"""A run's alerts: rows of `alerts`, which its last commit stores, and which its summary repeats."""

from typing import Any

import pyarrow as pa

from sddm_spark.history import alerts
from sddm_spark.history.state import Hindsight
from sddm_spark.periods import check_label
from sddm_spark.pipeline.run import Run
from sddm_spark.report.changes import sentence_of
from sddm_spark.store import Store
from sddm_spark.store.base import Query, empty, select
from sddm_spark.tables import SCHEMAS, STYLE

QUOTED = 3  # documents

Row = dict[str, Any]


class Alerting:
    """
    Args:
        store: the model that is being added to, or None for a new one.
        tables: those that people read, as the run has made them; `names`; and the `evidence` of its own periods.
    """

    def __init__(self, store: Store | None, tables: dict[str, pa.Table]) -> None:
        self._store, self._tables = store, tables
        self._shown_as = _mapping(tables["yardstick"], "shown_as")
        self._titles = _mapping(tables["topics"], "label") | _mapping(tables["names"], "name")
        self._themes = _mapping(tables["themes"], "label", "theme_id")

    def raised(self, state: Hindsight, since: str) -> tuple[pa.Table, list[Row]]:
        """The whole of `alerts`, with a row for each story that is news; and what is only now known of the past."""
        stored = self._store.read("alerts") if self._store else empty(SCHEMAS["alerts"])
        kinds, events = _mapping(self._tables["topics"], "kind"), self._tables["events"].to_pylist()
        events = [event | {"theme_id": None} for event in events if kinds[event["topic_id"]] != STYLE]
        news = alerts.untold(state, events + self._tables["theme_events"].to_pylist(), self._shown_as, stored, since)
        known = set(stored["alert_id"].to_pylist())
        rows = [row for event in news.recent if (row := self._alert(event, state.periods))["alert_id"] not in known]
        past = [event | {"label": self._title(event)} for event in news.past]
        return pa.concat_tables([stored, pa.Table.from_pylist(rows, SCHEMAS["alerts"])]), past

    def _title(self, event: Row) -> str:
        return self._titles[event["topic_id"]] if event["theme_id"] is None else self._themes[event["theme_id"]]

    def _alert(self, event: Row, periods: list[str]) -> Row:
        title, quoted = self._title(event), self._documents(event, periods)
        return event | {
            "alert_id": "/".join([periods[-1], str(event["topic_id"]), event["kind"], event["period"]]),
            "run_period": periods[-1],
            "label": title,
            "sentence": sentence_of(event, title, self._tables),
            "evidence": [row["document_id"] for row in quoted],
            "excerpts": [row["excerpt"] for row in quoted],
        }

    def _documents(self, event: Row, periods: list[str]) -> list[Row]:
        """The topic's best from when it reached its new share; or, for a fall, from just before it left the old."""
        if alerts.DIRECTIONS[event["kind"]] < 0:
            wanted = periods[: periods.index(event["earliest"])][::-1][:QUOTED]
        else:
            wanted = periods[periods.index(event["until"]) :][:QUOTED]
        members = [topic for topic, shown in self._shown_as.items() if shown == event["topic_id"]]
        fresh = self._tables["evidence"]
        rows = select(fresh, "evidence", Query(wanted, members)).to_pylist()
        if self._store and (older := set(wanted) - set(fresh["period"].unique().to_pylist())):
            rows += self._store.read("evidence", periods=older, topic_ids=members).to_pylist()
        return sorted(rows, key=lambda row: (wanted.index(row["period"]), -row["score"], row["document_id"]))[:QUOTED]


def alerts_of(table: pa.Table, run_period: str) -> list[Row]:
    """Those that were raised when the model reached this period, the most important first."""
    rows = [row for row in table.to_pylist() if row["run_period"] == run_period]
    return sorted(rows, key=lambda row: (-row["importance"], row["alert_id"]))


def repeat_alerts(run: Run) -> None:
    """For a run with nothing to add. The one before it may have been killed between its commit and its summary."""
    if run.stored and run.commits:
        last, settings = run.commits[-1]["period"], run.spec.settings
        until = check_label(settings.until, settings.period, "--until") if settings.until else last
        run.summary.new_events = alerts_of(run.stored.read("alerts"), min(until, last))


def _mapping(table: pa.Table, column: str, key: str = "topic_id") -> dict[int, Any]:
    return dict(zip(table[key].to_pylist(), table[column].to_pylist(), strict=True))
