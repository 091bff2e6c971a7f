"""The two ways to change a model: add periods to it, or build its replacement aside and swap that in."""

import enum
from collections.abc import Callable, Collection, Mapping
from typing import Final

import pyarrow as pa

from sddm_spark.progress import log
from sddm_spark.store import journal
from sddm_spark.store.base import SCHEMAS, Query, Readable, Tables, conform, empty, names_in
from sddm_spark.store.claim import Claim
from sddm_spark.store.place import concurrently
from sddm_spark.store.snapshot import Entry, Snapshot, look
from sddm_spark.tables import BY_PERIOD, FORMAT_VERSION

VACUUM_EVERY = 12  # periods
_WIDENED = ("evidence", "topics", "events", "lineage", "theme_members", "edits", "yardstick")  # gained columns
Rows = dict[str, pa.Table]
Edit = Callable[[str, pa.Table], pa.Table]
_UNKNOWN = empty(pa.schema([]))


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

        The periods are those in `commits`, and must follow the model's last. There may be none. A model of an earlier
        format is upgraded, unless only its names change.
        """
        claim, place, old = self._claim, self._place, self._claim.snapshot
        added, replaced = _checked(tables, old.last, whole)
        version = old.version if set(tables) <= {"names"} else FORMAT_VERSION
        missing = [name for name in names_in(version) if name not in names_in(old.version)]
        replaced = {name: rows for name, rows in replaced.items() if not rows.equals(claim.known.get(name, _UNKNOWN))}
        if old.periods and missing:
            claim.refuse_taken(missing)
            widened = set(_WIDENED) & set(names_in(old.version)) - set(replaced)
            for name in sorted(widened):  # rows cannot be added to a table that lacks some of their columns
                stored = old.holder(name).read(name, Query())
                replaced[name] = pa.concat_tables([stored, added.pop(name)]) if name in added else stored
        replaced |= {name: added.pop(name, empty(SCHEMAS[name])) for name in missing if name not in replaced}
        if not (added or replaced):
            return
        claim.begin()
        if old.periods:
            commits = self._change(old, added, replaced, version)
        else:  # if this is interrupted the tables are dropped, so they need no journal
            journal.record(place, Entry([], claim.format, None, version=version))
            self._write(place.live(claim.format), {}, replaced)
            journal.clear(place, claim.guard)
            commits = replaced["commits"]
        claim.known |= {name: rows for name, rows in replaced.items() if name not in BY_PERIOD}
        claim.end(Snapshot.of(place, claim.format, commits))

    def finish(self) -> None:
        """Delta keeps every replaced file until it is vacuumed, which is too slow to do on each update."""
        before, after = len(self._old.periods), len(self._claim.snapshot.periods)
        if self._claim.format == "delta" and before and before // VACUUM_EVERY < after // VACUUM_EVERY:
            concurrently(self._place.vacuum, names_in(self._claim.snapshot.version), self._claim.guard)

    def _change(self, old: Snapshot, added: Rows, replaced: Rows, version: int) -> pa.Table:
        """Commit to an existing model. Returns all of its `commits`."""
        place, format, live = self._place, self._claim.format, self._place.live(self._claim.format)
        commits, new_commits = old.commits, {}
        if "commits" in added:
            new_commits = {"commits": added.pop("commits")}
            commits = pa.concat_tables([commits, new_commits["commits"]])
        if max(commits["format_version"].to_pylist()) < version:
            commits, new_commits = _upgraded(commits, version), {}
            replaced = replaced | {"commits": commits}
        if added:
            journal.record(place, Entry([], format, old.last, version=old.version))
            self._write(live, added, {})
        self._claim.guard()
        entry = Entry([], format, max(commits["period"].to_pylist()), 1, version)
        journal.record(place, entry, replaced | {"commits": commits})
        self._complete(lambda: self._write(live, new_commits, replaced))
        return commits

    def _write(self, tables: Tables, added: Rows, replaced: Rows) -> None:
        def write(name: str) -> None:
            tables.append(name, added[name]) if name in added else tables.replace(name, replaced[name])

        names = [*added, *replaced]
        concurrently(write, [name for name in names if name != "commits"], self._claim.guard)
        concurrently(write, [name for name in names if name == "commits"], self._claim.guard)

    def _complete(self, publish: Callable[[], None], copies: Collection[str] = ()) -> None:
        """Carry out the journal's entry. There is no way back from here, so a run that can finish must not fail."""
        try:
            publish()
            journal.clear(self._place, self._claim.guard, copies)
        except Exception as error:
            log.warning("The new tables are complete, but putting them in place failed. Trying again: %s", error)
            journal.settle(look(self._place), self._claim.guard)


class Replacer(Writer):
    """Builds the whole new model in the work area. The old one is not touched until `finish`."""

    _purges = False

    def __init__(self, claim: Claim, start: str | Everything) -> None:
        super().__init__(claim)
        self._last = max((period for period in self._old.periods if start is not ALL and period < start), default=None)
        self._keeps_others = start is not ALL
        self._version = 0  # of the replacement, once it is begun

    def commit(self, tables: Mapping[str, pa.Table], whole: Collection[str] = ()) -> None:
        added, replaced = _checked(tables, self._last, whole)
        if not self._version:
            self._stage(self._old, FORMAT_VERSION, but=replaced)
        self._claim.begin()
        self._write(self._place.work, added, replaced)
        self._last = max(added["commits"]["period"].to_pylist()) if "commits" in added else self._last
        self._claim.end(self._old)

    def adopt(self, source: Snapshot) -> None:
        """Take another model as the replacement, in its own format version."""
        self._last, self._keeps_others = source.last, True
        self._stage(source, source.version)

    def finish(self) -> None:
        """Swap, unless nothing was committed. From the journal entry on, the new model is the true one."""
        if not self._version:
            return
        place, format, guard = self._place, self._claim.format, self._claim.guard
        names = names_in(self._version)
        self._claim.begin()
        commits = place.work.read("commits", Query())
        if max(commits["format_version"].to_pylist()) < self._version:
            place.work.replace("commits", commits := _upgraded(commits, self._version))
        version = max(self._version, self._old.version)
        journal.record(place, Entry(names, format, self._last, version=version, purges=self._purges))

        def swap() -> None:
            journal.publish(place, format, names, place.work, guard, self._purges)
            journal.drop(place, set(self._old.own_names) - set(names), guard)

        self._complete(swap, names)
        self._claim.known.clear()
        self._claim.end(Snapshot.of(place, format, commits))

    def _stage(self, source: Snapshot, version: int, but: Collection[str] = ()) -> None:
        def copy(name: str) -> None:
            self._place.work.fill(name, self._source_of(source, name), self._last)

        if own := self._old.own_names:
            self._claim.refuse_taken([name for name in names_in(version) if name not in own])
        self._claim.begin()
        kept = [name for name in names_in(source.version) if (self._last if name in BY_PERIOD else self._keeps_others)]
        concurrently(copy, [name for name in kept if name not in but], self._claim.guard)
        self._version = version
        self._claim.end(self._old)

    def _source_of(self, source: Snapshot, name: str) -> Readable:
        return source.holder(name)


class Rewriter(Replacer):
    """Replaces a model with an edited copy, and keeps nothing of the old one: not even Delta's log."""

    _purges = True

    def __init__(self, claim: Claim) -> None:
        super().__init__(claim, ALL)

    def rewrite(self, edit: Edit) -> None:
        """`edit` is given each table's name and rows, some periods at a time, and perhaps from several threads."""
        self._edit = edit
        self.adopt(self._old)

    def _source_of(self, source: Snapshot, name: str) -> Readable:
        return _Edited(source.holder(name), self._edit)


class _Edited(Readable):
    """A query for some columns only finds out which periods there are, and is answered from the original."""

    def __init__(self, original: Readable, edit: Edit) -> None:
        self._original, self._edit = original, edit

    def _read(self, name: str, query: Query) -> pa.Table:
        rows = self._original.read(name, query)
        return rows if query.columns else self._edit(name, rows)


def _checked(tables: Mapping[str, pa.Table], last: str | None, whole: Collection[str]) -> tuple[Rows, Rows]:
    """The rows to add and the tables to replace, in their declared schemas."""
    if unknown := {*tables, *whole} - set(names_in(FORMAT_VERSION)):
        raise ValueError(f"A model has no table {sorted(unknown)}.")
    if "commits" in whole:
        raise ValueError("commits can only be added to.")
    for name, table in tables.items():
        if missing := set(SCHEMAS[name].names) - set(table.column_names):
            raise ValueError(f"{name} lacks the columns {sorted(missing)}.")
    rows = {name: conform(table, SCHEMAS[name]) for name, table in tables.items()}
    periods = sorted(rows["commits"]["period"].to_pylist()) if "commits" in rows else []
    if last is None and not periods:
        raise ValueError("A model's first commit needs a period.")
    if len(set(periods)) < len(periods) or (periods and last is not None and periods[0] <= last):
        raise ValueError(f"The periods {periods} must be distinct and follow {last}.")
    newest = periods[-1] if periods else str(last)
    for name in set(rows) & set(BY_PERIOD):
        unlisted = set(rows[name]["period"].unique().to_pylist()) - set(periods)
        if stray := {period for period in unlisted if name not in whole or period is None or period > newest}:
            raise ValueError(f"{name} has rows of {stray}, which the commit does not list.")
    replaced = {name: table for name, table in rows.items() if name not in BY_PERIOD or name in whole}
    return {name: table for name, table in rows.items() if name not in replaced and len(table)}, replaced


def _upgraded(commits: pa.Table, version: int) -> pa.Table:
    """With the version in its last row, which makes the new tables the model's, and keeps older programs out."""
    last = max(periods := commits["period"].to_pylist())
    versions = zip(periods, commits["format_version"].to_pylist(), strict=True)
    column = pa.array([version if period == last else stored for period, stored in versions], pa.int32())
    return commits.set_column(commits.column_names.index("format_version"), "format_version", column)
