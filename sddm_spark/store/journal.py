"""What makes nine tables change as one.

While tables are being changed, a journal entry names those whose true rows are their copies in the work area. Readers
follow it. A writer that finds one puts the copies in place and deletes it, which undoes an unfinished commit (the
copies are the old tables) and finishes an unfinished swap (they are the new ones).
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from typing import Any

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store.base import SCHEMAS, Guard, Place, Query, Tables
from sddm_spark.tables import FORMAT_VERSION
from sddm_spark.tables import SCHEMAS as MODEL_SCHEMAS

NAMES = tuple(sorted(MODEL_SCHEMAS, key=lambda name: name == "commits"))  # in the order of writing


@dataclass(frozen=True)
class Entry:
    """`last` is the model's last period if the copies are true. A `commits` table that has passed it voids them."""

    copies: list[str]
    format: str
    last: str | None
    number: int = 0  # of two entries, the higher holds


@dataclass(frozen=True)
class Snapshot:
    """The committed model at one moment."""

    place: Place
    format: str | None = None
    periods: tuple[str, ...] = ()
    version: int = FORMAT_VERSION
    entry: Entry | None = None
    copies: tuple[str, ...] = ()

    @property
    def last(self) -> str | None:
        return self.periods[-1] if self.periods else None

    @property
    def is_ours(self) -> bool:
        """Whether this package has written here. If not, whatever has a table's name is someone else's."""
        return bool(self.periods or self.entry)

    def holder(self, name: str) -> Tables:
        """The tables among which this one's true rows are."""
        return self.place.work if name in self.copies else self.place.live(self.format or self.place.default_format)


def read_notes(tables: Tables, name: str) -> list[dict[str, Any]]:
    return [json.loads(note) for note in tables.read(name, Query())["note"].to_pylist()]


def add_note(tables: Tables, name: str, note: dict[str, Any]) -> None:
    tables.append(name, pa.table({"note": [json.dumps(note)]}, SCHEMAS[name]))


def record(place: Place, entry: Entry) -> None:
    add_note(place.work, "journal", asdict(entry))


def look(place: Place) -> Snapshot:
    entry = _latest_entry(place)
    format = entry.format if entry else place.format_of("commits")
    if format is None:
        return Snapshot(place)
    holder = place.work if entry and "commits" in entry.copies else place.live(format)
    commits = holder.read("commits", Query(columns=["period", "format_version"]))
    versions = commits["format_version"].to_pylist()
    if not versions or None in versions:
        if entry is None or entry.last is None:  # someone else's table, or a first commit that did not finish
            return Snapshot(place, entry=entry)
        if _latest_entry(place) != entry:  # a writer has just finished
            return look(place)
        raise UserError(f"The model's commits up to {entry.last} are missing. Restore the model, or delete it.")
    periods = tuple(sorted(commits["period"].to_pylist()))
    copies = entry.copies if entry and entry.last == periods[-1] else []
    return Snapshot(place, format, periods, max(versions), entry, tuple(copies))


def settle(snapshot: Snapshot, guard: Guard) -> Snapshot:
    """Make the tables that users see equal to the committed model, and clear the work area. Safe to interrupt."""
    place, entry = snapshot.place, snapshot.entry
    if entry and snapshot.format is None:
        for name in NAMES:
            guard()
            _drop(place, name)
    elif entry and entry.last == snapshot.last:
        # Spark cannot delete rows from Parquet, so an unfinished commit is undone by swapping in what came before.
        if others := [name for name in NAMES if name not in entry.copies]:
            for name in others:
                guard()
                place.work.fill(name, snapshot.holder(name), snapshot.last)
            guard()
            record(place, Entry(list(NAMES), entry.format, entry.last, entry.number + 1))
        publish(place, entry.format, guard)
    clear(place, guard)
    return Snapshot(place, snapshot.format, snapshot.periods, snapshot.version)


def publish(place: Place, format: str, guard: Guard) -> None:
    """Put every table's copy in its place."""
    for name in NAMES:
        guard()
        if place.format_of(name) != format:
            _drop(place, name)
        place.live(format).fill(name, place.work)


def clear(place: Place, guard: Guard, copies: Iterable[str] = NAMES) -> None:
    """The journal goes first, since it may point at the copies."""
    for name in ("journal", *copies):
        guard()
        place.work.drop(name)


def _latest_entry(place: Place) -> Entry | None:
    """A later format may add fields, and its model must still be read far enough to be refused."""
    entries = [Entry(*(note[field.name] for field in fields(Entry))) for note in read_notes(place.work, "journal")]
    return max(entries, key=lambda entry: entry.number, default=None)


def _drop(place: Place, name: str) -> None:
    """Dropping is the same for either format, and takes whatever an unfinished first write left."""
    place.live("parquet").drop(name)
