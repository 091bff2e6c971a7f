"""The two ways to change a model: add periods to it, or build its replacement aside and swap that in."""

import enum
from collections.abc import Collection, Mapping
from typing import Final

import pyarrow as pa

from sddm_spark.progress import log
from sddm_spark.store import journal
from sddm_spark.store.base import SCHEMAS, conform, empty
from sddm_spark.store.claim import Claim
from sddm_spark.store.journal import NAMES, Entry, Snapshot
from sddm_spark.tables import BY_PERIOD

VACUUM_EVERY = 12  # periods


class Everything(enum.Enum):
    ALL = enum.auto()


ALL: Final = Everything.ALL


class Writer:
    """Adds periods to a model. Each commit is durable by itself."""

    def __init__(self, claim: Claim) -> None:
        self._claim, self._place = claim, claim.place
        self._old = claim.snapshot

    def commit(self, tables: Mapping[str, pa.Table], whole: Collection[str] = ()) -> None:
        """Add the rows of the tables in BY_PERIOD, and replace the others and those in `whole`: all of it or nothing.

        The periods are those in `commits`, and must follow the model's last.
        """
        old, format = self._claim.snapshot, self._claim.format
        rows, periods = _checked(tables, old.last, whole)
        self._claim.begin()
        if not old.periods:  # so that every table can be read from the start, and its name is taken
            rows = {name: rows.get(name, empty(SCHEMAS[name])) for name in NAMES}
        copies = [name for name in rows if (name not in BY_PERIOD or name in whole) and old.periods]
        live = self._place.live(format)
        for name in copies:
            self._claim.guard()
            self._place.work.fill(name, live)
        journal.record(self._place, Entry(copies, format, old.last))
        for name, table in rows.items():
            self._claim.guard()
            (live.append if name in BY_PERIOD and name not in whole else live.replace)(name, table)
        journal.clear(self._place, self._claim.guard, copies)
        self._claim.end(Snapshot(self._place, format, (*old.periods, *periods)))

    def finish(self) -> None:
        """Delta keeps every replaced file until it is vacuumed, which is too slow to do on each update."""
        before, after = len(self._old.periods), len(self._claim.snapshot.periods)
        if self._claim.format == "delta" and before and before // VACUUM_EVERY < after // VACUUM_EVERY:
            for name in NAMES:
                self._claim.guard()
                self._place.vacuum(name)


class Replacer(Writer):
    """Builds the whole new model in the work area. The old one is not touched until `finish`."""

    def __init__(self, claim: Claim, start: str | Everything) -> None:
        super().__init__(claim)
        self._periods = [period for period in self._old.periods if start is not ALL and period < start]
        self._keeps_others = start is not ALL and bool(self._old.periods)
        self._started = False

    def commit(self, tables: Mapping[str, pa.Table], whole: Collection[str] = ()) -> None:
        rows, periods = _checked(tables, self._periods[-1] if self._periods else None, whole)
        self._claim.begin()
        if not self._started:
            self._stage(self._old, self._periods, self._keeps_others)
        for name, table in rows.items():
            self._claim.guard()
            (self._place.work.append if name in BY_PERIOD and name not in whole else self._place.work.replace)(
                name, table
            )
        self._periods += periods
        self._claim.end(self._old)

    def adopt(self, source: Snapshot) -> None:
        """Take another model as the replacement."""
        self._claim.begin()
        self._periods = list(source.periods)
        self._stage(source, self._periods, keep_others=True)
        self._claim.end(self._old)

    def finish(self) -> None:
        """Swap, unless nothing was committed. From the journal entry on, the new model is the true one."""
        if not self._started:
            return
        format, guard = self._claim.format, self._claim.guard
        self._claim.begin()
        journal.record(self._place, Entry(list(NAMES), format, self._periods[-1]))
        try:
            journal.publish(self._place, format, guard)
            journal.clear(self._place, guard)
        except Exception as error:  # there is no way back from here, so a run that can finish must not fail
            log.warning("The new model is complete, but putting it in place failed. Trying again: %s", error)
            journal.settle(journal.look(self._place), guard)
        self._claim.end(Snapshot(self._place, format, tuple(self._periods)))

    def _stage(self, source: Snapshot, periods: list[str], keep_others: bool) -> None:
        for name in NAMES:
            self._claim.guard()
            if periods if name in BY_PERIOD else keep_others:
                self._place.work.fill(name, source.holder(name), periods[-1] if periods else None)
        self._started = True


def _checked(
    tables: Mapping[str, pa.Table], last: str | None, whole: Collection[str]
) -> tuple[dict[str, pa.Table], list[str]]:
    """The tables in their declared schemas and the order of writing, and the periods that they commit."""
    if unknown := set(tables) - set(NAMES):
        raise ValueError(f"A model has no table {sorted(unknown)}.")
    for name, table in tables.items():
        if missing := set(SCHEMAS[name].names) - set(table.column_names):
            raise ValueError(f"{name} lacks the columns {sorted(missing)}.")
    rows = {name: conform(tables[name], SCHEMAS[name]) for name in NAMES if name in tables}
    periods = sorted(rows["commits"]["period"].to_pylist()) if "commits" in rows else []
    if last is None and not periods:
        raise ValueError("A model's first commit needs a period.")
    if len(set(periods)) < len(periods) or (periods and last is not None and periods[0] <= last):
        raise ValueError(f"The periods {periods} must be distinct and follow {last}.")
    for name in set(rows) & set(BY_PERIOD) - set(whole):
        if stray := set(rows[name]["period"].unique().to_pylist()) - set(periods):
            raise ValueError(f"{name} has rows of {stray}, which the commit does not list.")
    return {
        name: table for name, table in rows.items() if len(table) or name not in BY_PERIOD or name in whole
    }, periods
