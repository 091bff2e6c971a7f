"""The tables `history`, `group_history`, `events` and `theme_events`, for any merging of the measured topics."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.history.events import FLOOR, Subjects, find_events
from sddm_spark.history.shares import cell_sources, shares_of
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.history.wording import WORDS, Wording
from sddm_spark.history.yardstick import assigner_of
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.statistics.change_points import ABSENT
from sddm_spark.statistics.intervals import wilson
from sddm_spark.tables import SCHEMAS, UNEXPLAINED
from sddm_spark.text import arrays
from sddm_spark.topic_model.similarity import top_words
from sddm_spark.topic_model.topics import leading_topics

NEGLIGIBLE = 1e-4  # of a group's words


class Story:
    """What the measurements say of J topics. Each part is worked out when it is first asked for.

    Args:
        shown_as: the id under which each of the measured topics counts, if not the model's; -1 for none.

    Attributes:
        ids: (J,) in rising order.
        columns: (K, J) ones, which add the measured topics up to these.
        themes: the story of their themes, if those are to be tested with them. Set it before asking for events.
        style: the ids of those that are style, whose events join no subject's story. Set it likewise.
    """

    def __init__(self, hindsight: Hindsight, shown_as: Mapping[int, int], words: list[str]) -> None:
        self.hindsight, self.words = hindsight, words
        targets = [shown_as.get(topic, hindsight.resolved(topic)) for topic in hindsight.topic_ids.tolist()]
        self.ids = np.array(sorted(set(targets) - {UNEXPLAINED}), np.int32)
        self.columns = summing(places(targets, self.ids.tolist()), len(self.ids)).T.tocsr()
        self.curves = shares_of(hindsight, self.columns)
        self.themes: Story | None = None
        self.style: set[int] = set()

    @cached_property
    def counts(self) -> sp.csr_matrix:
        """(J, V) word counts."""
        return (self.columns.T.astype(np.float32) @ assigner_of(self.hindsight).counts).tocsr().sorted_indices()

    @cached_property
    def top_words(self) -> list[np.ndarray]:
        """Each topic's most distinctive word ids, the best first."""
        return top_words(self.counts, self.hindsight.topics.background, WORDS)

    @cached_property
    def wording(self) -> Wording:
        leading = leading_topics((self.hindsight.proportions @ self.columns).tocsr(), LEADS * UNIT)
        return Wording(self.hindsight.sample, leading, self.top_words)

    @cached_property
    def events(self) -> pa.Table:
        return pa.Table.from_pylist([row for row in self._events if row["theme_id"] is None], SCHEMAS["events"])

    @property
    def theme_events(self) -> pa.Table:
        rows = [row for row in self._events if row["theme_id"] is not None]
        return pa.Table.from_pylist(rows, SCHEMAS["theme_events"])

    @cached_property
    def _events(self) -> list[dict[str, Any]]:
        themes = self.themes or self
        within = (themes.columns.T @ self.columns).tolil().rows
        broad = np.flatnonzero([len(topics) > 1 for topics in within])
        subjects = Subjects(
            sp.hstack([self.columns, themes.columns[:, broad]], format="csr"),
            self.curves.beside(themes.curves, broad),
            [frozenset(topics) for topics in (*np.arange(len(self.ids))[:, None].tolist(), *within[broad])],
            frozenset(np.flatnonzero(np.isin(self.ids, list(self.style))).tolist()),
        )
        theme_ids = [None] * len(self.ids) + themes.ids[broad].tolist()
        rows = [
            event | {"topic_id": int(self.ids[event["topic_id"]]), "theme_id": theme_ids[event["subject"]]}
            for event in find_events(self.hindsight, subjects, self.wording, self.words)
        ]
        if self.hindsight.unmeasured:  # whether a topic is new cannot be told
            rows = [row | {"kind": "rose"} if row["kind"] == "born" and self._is_early(row) else row for row in rows]
        return sorted(rows, key=lambda row: (row["period"], row["topic_id"], row["kind"]))

    def history(self, name: str = "history") -> pa.Table:
        """Or `theme_history`, if the ids are themes'."""
        periods, series = self.curves.shares.shape
        keys = [np.tile(np.append(self.ids, UNEXPLAINED), periods), np.repeat(np.arange(periods), series)]
        numbers = self.curves.shares, *self.curves.bounds(), self.curves.documents
        return _table(
            name, keys[0], [self._labels(self.hindsight.periods, keys[1])], [each.ravel() for each in numbers]
        )

    def group_history(self) -> pa.Table:
        totals = self.hindsight.totals.regrouped(self.columns)
        words, documents = (
            sp.hstack([parts, sp.csr_matrix(UNIT * wholes[:, None] - parts.sum(axis=1))], format="csr") / UNIT
            for parts, wholes in ((totals.words.tocsr(), totals.lengths), (totals.documents.tocsr(), totals.sizes))
        )
        entries = words.sorted_indices().tocoo()
        shares = entries.data / totals.lengths[entries.row]
        cell, topic, shares = (each[shares >= NEGLIGIBLE] for each in (entries.row, entries.col, shares))
        period = places([period for period, _ in totals.cells], self.hindsight.periods)[cell]
        dispersion = np.maximum(self.curves.dispersion[period, topic], self.curves.usual[topic] * self._several_groups)
        low, high = wilson(
            shares, cell_sources(self.hindsight, self.curves)[cell] / dispersion / self.curves.excess[topic]
        )
        labels = [self._labels([cell[part] for cell in totals.cells], cell) for part in (0, 1)]
        numbers = [shares, low, high, np.asarray(documents[cell, topic]).ravel()]
        return _table("group_history", np.append(self.ids, UNEXPLAINED)[topic], labels, numbers)

    def lifetimes(self) -> dict[int, dict[str, Any]]:
        """By id, the columns of `topics` that must agree with `history` and `events`."""
        periods, low = self.hindsight.periods, self.curves.bounds()[0]
        changes: dict[int, list[dict]] = {topic: [] for topic in self.ids.tolist()}
        for event in self.events.select(["topic_id", "kind", "period"]).to_pylist():
            if event["kind"] != "reworded":
                changes[event["topic_id"]].append(event)
        found = {}
        for column, (topic, own) in enumerate(changes.items()):
            least = min(ABSENT * low[:, column].max(), FLOOR / len(self.ids))
            present = np.flatnonzero(self.curves.shares[:, column] >= least)
            first, last = periods[present[0]], periods[present[-1]]
            if own and own[0]["kind"] == "born":
                first = own[0]["period"]
            if own and own[-1]["kind"] == "ended":
                last = max(first, periods[periods.index(own[-1]["period"]) - 1])
            found[topic] = {
                "first_period": first,
                "last_period": max(first, last),
                "peak_period": periods[int(low[:, column].argmax())],
                "documents": float(self.curves.documents[:, column].sum()),
                "top_words": [self.words[word] for word in self.top_words[column][:10]],
            }
        return found

    def _is_early(self, event: dict[str, Any]) -> bool:
        return event["period"] > self.hindsight.unmeasured[0]

    @property
    def _several_groups(self) -> bool:
        return len(self.hindsight.totals.cells) > len(self.hindsight.periods)

    @staticmethod
    def _labels(names: list[str], positions: np.ndarray) -> pa.Array:
        return arrays.from_strings(names).take(arrays.from_numbers(positions.astype(np.int64)))


def _table(name: str, ids: np.ndarray, labels: list[pa.Array], numbers: list[np.ndarray]) -> pa.Table:
    columns = [
        arrays.from_numbers(ids.astype(np.int32)),
        *labels,
        *(arrays.from_numbers(each.astype(float)) for each in numbers),
    ]
    return pa.Table.from_arrays(columns, schema=SCHEMAS[name])
