"""What makes nine tables change as one.

While tables are being changed, a journal entry names those whose true rows are their copies in the work area. Readers
follow it. A writer that finds one puts the copies in place and deletes it, which undoes an unfinished commit (the
copies are the old tables) and finishes an unfinished swap (they are the new ones).
"""

import json
from dataclasses import asdict, dataclass
from typing import Any

import pyarrow as pa

from sddm_spark.store.base import SCHEMAS, Guard, Place, Query, Tables
from sddm_spark.tables import BY_PERIOD, FORMAT_VERSION
from sddm_spark.tables import SCHEMAS as MODEL_SCHEMAS

NAMES = tuple(sorted(MODEL_SCHEMAS, key=lambda name: name == "commits"))  # in the order of writing


@dataclass(frozen=True)
class Entry:
    """`last` is the model's last period if the copies are true. A `commits` table that has passed it voids them."""

    copies: list[str]
    format: str
    last: str | None
    number: int = 0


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
    notes = sorted(read_notes(place.work, "journal"), key=lambda note: note["number"])
    entry = Entry(**{key: notes[-1][key] for key in Entry.__annotations__}) if notes else None
    swapping = entry is not None and "commits" in entry.copies
    format = entry.format if entry else place.format_of("commits")
    if format is None:
        return Snapshot(place)
    holder = place.work if swapping else place.live(format)
    commits = holder.read("commits", Query(columns=["period", "format_version"]))
    versions = commits["format_version"].to_pylist()
    if not versions or None in versions:  # a first commit that did not finish, or someone else's table
        return Snapshot(place, entry=entry)
    periods = tuple(sorted(commits["period"].to_pylist()))
    copies = entry.copies if entry and entry.last == periods[-1] else []
    return Snapshot(place, format, periods, max(versions), entry, tuple(copies))


def settle(snapshot: Snapshot, guard: Guard) -> Snapshot:
    """Make the tables that users see equal to the committed model, and clear the work area. Safe to interrupt."""
    place = snapshot.place
    if snapshot.entry is None:
        clear(place, guard)
        return snapshot
    if snapshot.format is None:
        for name in NAMES:
            guard()
            drop(place, name)
    else:
        copies = [*snapshot.copies, *_copy_without_uncommitted(snapshot, guard)]
        if len(copies) > len(snapshot.copies):
            record(place, Entry(copies, snapshot.format, snapshot.last, snapshot.entry.number + 1))
        publish(place, copies, snapshot.format, guard)
    clear(place, guard)
    return Snapshot(place, snapshot.format, snapshot.periods, snapshot.version)


def publish(place: Place, copies: list[str], format: str, guard: Guard) -> None:
    for name in NAMES:
        if name in copies:
            guard()
            if place.format_of(name) != format:
                drop(place, name)
            place.live(format).fill(name, place.work)


def drop(place: Place, name: str) -> None:
    """Dropping needs no Delta jars, and takes whatever an unfinished first write left."""
    place.live("parquet").drop(name)


def clear(place: Place, guard: Guard, copies: tuple[str, ...] = NAMES) -> None:
    """The journal goes first, since it may point at the copies."""
    for name in ("journal", *copies):
        guard()
        place.work.drop(name)


def _copy_without_uncommitted(snapshot: Snapshot, guard: Guard) -> list[str]:
    """Copy the committed rows of the tables that have later ones too, and name those tables."""
    names = []
    for name in BY_PERIOD:
        if name not in snapshot.copies:
            periods = snapshot.holder(name).read(name, Query(columns=["period"]))["period"].unique().to_pylist()
            if periods and max(periods) > snapshot.last:
                guard()
                snapshot.place.work.fill(name, snapshot.holder(name), snapshot.last)
                names.append(name)
    return names
