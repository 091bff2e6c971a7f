"""A topic in one period: the documents that show it best, and the local topics that joined it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.report.axis import Axis, positions
from sddm_spark.report.events import Event, direction
from sddm_spark.store import Store

Rows = dict[tuple[int, str], list[dict[str, Any]]]  # by shown topic and period
Wanted = Mapping[int, Collection[str]]  # the periods of each shown topic

_DOCUMENTS = 4


class Evidence:
    """The `evidence` table by the topics that are shown. Unmeasured periods have the forward `examples`.

    Attributes:
        periods: for each shown topic, those in which it has a document, in order.
    """

    def __init__(self, store: Store, axis: Axis, shown_as: Mapping[int, int]) -> None:
        self._store, self._axis = store, axis
        topic_ids = set(shown_as.values())
        measuring = store.read("yardstick", columns=["topic_id", "shown_as"]).to_pylist()
        measured = {row["topic_id"]: row["shown_as"] for row in measuring if row["shown_as"] in topic_ids}
        self._sources = [("evidence", measured, set(axis.periods) - set(axis.unmeasured_periods))]
        if axis.unmeasured.any():
            self._sources.append(("examples", dict(shown_as), set(axis.unmeasured_periods)))
        found: dict[int, set[str]] = {topic_id: set() for topic_id in topic_ids}
        for name, members, periods in self._sources:
            rows = store.read(name, periods=periods, topic_ids=list(members), columns=["topic_id", "period"])
            for member, period in zip(*rows.to_pydict().values(), strict=True):
                found[members[member]].add(period)
        self.periods = {topic_id: sorted(periods) for topic_id, periods in found.items()}

    def period_of(self, event: Event) -> str | None:
        """Where an event's documents are: at the start of the new state or, for a fall, at the end of the old one."""
        held, old, new = set(self.periods[event.topic.topic_id]), event.move.old.periods, event.move.new.periods
        places = reversed(old) if direction(event.row) < 0 else [*new, *reversed(range(event.move.at, new.start))]
        return next((period for place in places if (period := self._axis.periods[place]) in held), None)

    def read(self, wanted: Wanted) -> Rows:
        """The best few documents, each once."""
        found: Rows = defaultdict(list)
        for name, members, periods in self._sources:
            chosen = {topic_id: periods.intersection(own) for topic_id, own in wanted.items()}
            for key, row in _rows(self._store, self._axis, name, chosen, members):
                found[key].append(row)
        for key, rows in found.items():
            best: dict[str, dict[str, Any]] = {}
            for row in sorted(rows, key=lambda row: (-(row["score"] or 0), row["rank"], row["topic_id"])):
                best.setdefault(row["document_id"], row)
            found[key] = list(best.values())[:_DOCUMENTS]
        return found


def read_local_topics(store: Store, axis: Axis, wanted: Wanted, shown_as: Mapping[int, int]) -> Rows:
    """Rows of `matches`, those with the most documents first."""
    found: Rows = defaultdict(list)
    for key, row in _rows(store, axis, "matches", wanted, shown_as):
        found[key].append(row)
    for rows in found.values():
        rows.sort(key=lambda row: (-row["documents"], row["group"], row["local_topic"]))
    return found


def _rows(
    store: Store, axis: Axis, name: str, wanted: Wanted, shown_as: Mapping[int, int]
) -> Iterator[tuple[tuple[int, str], dict[str, Any]]]:
    members = [member for member, topic_id in shown_as.items() if wanted.get(topic_id)]
    keep = np.zeros((len(members), len(axis.periods)), dtype=bool)
    for place, member in enumerate(members):
        keep[place, [axis.position[period] for period in wanted[shown_as[member]]]] = True
    for table in axis.batches(store, name, topic_ids=members) if members else ():
        chosen = keep[positions(table["topic_id"], members), positions(table["period"], axis.periods)]
        bits = pa.py_buffer(np.packbits(chosen, bitorder="little"))  # `pa.array` would import pandas
        for row in table.filter(pa.Array.from_buffers(pa.bool_(), len(chosen), [None, bits])).to_pylist():
            yield (shown_as[row["topic_id"]], row["period"]), row
