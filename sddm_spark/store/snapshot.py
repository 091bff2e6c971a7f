"""The committed model at one moment: its journal entry, if it has one, says where each table's true rows are."""

import json
from dataclasses import dataclass, field, fields

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store.base import SCHEMAS, Query, Readable, Tables, empty, names_in, select, unpacked
from sddm_spark.store.place import Place


@dataclass(frozen=True)
class Entry:
    """A note in the journal.

    Attributes:
        copies: the tables whose true rows are their copies in the work area.
        last: the model's last period if the entry holds. A `commits` table that has passed it voids the entry.
        number: of two entries, the higher holds.
        version: the format version whose tables' names the writer found to be free or the model's own.
        pending: the tables whose true rows are in the journal itself, each with the number of its parts.
        purges: whether each table is dropped before its copy takes its place, so that no old version of it stays.
    """

    copies: list[str]
    format: str
    last: str | None
    number: int = 0
    version: int = 1
    pending: dict[str, int] = field(default_factory=dict)
    purges: bool = False


@dataclass(frozen=True)
class Snapshot:
    """`version` is 0, and `format` None, where there is no model."""

    place: Place
    format: str | None = None
    periods: tuple[str, ...] = ()
    version: int = 0
    entry: Entry | None = None
    commits: pa.Table = field(default_factory=lambda: empty(SCHEMAS["commits"]), compare=False)

    @classmethod
    def of(cls, place: Place, format: str, commits: pa.Table, entry: Entry | None = None) -> "Snapshot":
        periods = tuple(sorted(commits["period"].to_pylist()))
        return cls(place, format, periods, max(commits["format_version"].to_pylist()), entry, commits)

    @property
    def last(self) -> str | None:
        return self.periods[-1] if self.periods else None

    @property
    def own_names(self) -> list[str]:
        """The tables that this package has recorded as its own. Whatever has another's name is someone else's."""
        return names_in(max(self.version, self.entry.version if self.entry else 0))

    def holder(self, name: str) -> Readable:
        """The tables among which this one's true rows are."""
        if self.format is None or name not in names_in(self.version):
            return InMemory({})
        if name == "commits":
            return InMemory({name: self.commits})
        holds = self.entry is not None and self.entry.last == self.last
        return _holder(self.place, self.format, self.entry if holds else None, name)


class InMemory(Readable):
    def __init__(self, tables: dict[str, pa.Table]) -> None:
        self._tables = tables

    def _read(self, name: str, query: Query) -> pa.Table:
        return select(self._tables.get(name, empty(SCHEMAS[name])), name, query)


class Pending(Readable):
    """The tables in the journal, which is read once."""

    def __init__(self, work: Tables) -> None:
        self._journal = work.read("journal", Query(columns=["name", "part", "rows"]))

    def _read(self, name: str, query: Query) -> pa.Table:
        labels = zip(self._journal["name"].to_pylist(), self._journal["part"].to_pylist(), strict=True)
        rows = sorted((part, row) for row, (table, part) in enumerate(labels) if table == name)
        parts = [select(unpacked(self._journal["rows"][row].as_buffer()), name, query) for _, row in rows]
        return pa.concat_tables([empty(query.schema(name)), *parts])


def look(place: Place) -> Snapshot:
    entry = _latest_entry(place)
    format = entry.format if entry else place.format_of("commits")
    if format is None:
        return Snapshot(place)
    commits = _holder(place, format, entry, "commits").read("commits", Query())
    if len(commits) and not commits["format_version"].null_count:
        return Snapshot.of(place, format, commits, entry)
    if _latest_entry(place) != entry:  # a writer has just started or finished
        return look(place)
    if entry is None or entry.last is None:  # someone else's table, or a first commit that did not finish
        return Snapshot(place, entry=entry)
    raise UserError(f"The model's commits up to {entry.last} are missing. Restore the model, or delete it.")


def _holder(place: Place, format: str, entry: Entry | None, name: str) -> Readable:
    if entry and name in entry.pending:
        return Pending(place.work)
    return place.work if entry and name in entry.copies else place.live(format)


def _latest_entry(place: Place) -> Entry | None:
    """An entry that lacks some of its parts is being deleted, and its work is done."""
    journal = place.work.read("journal", Query(columns=["note", "name"]))
    parts = journal["name"].to_pylist()
    # Another format has other fields. A later one must still be read far enough to be refused.
    notes = [json.loads(note) for note in journal["note"].to_pylist() if note]
    entries = [Entry(**{each.name: note[each.name] for each in fields(Entry) if each.name in note}) for note in notes]
    whole = [entry for entry in entries if all(parts.count(name) == count for name, count in entry.pending.items())]
    return max(whole, key=lambda entry: entry.number, default=None)
