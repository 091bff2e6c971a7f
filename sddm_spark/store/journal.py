"""What makes a model's tables change as one.

A commit records that it has begun, adds its periods' rows, which readers ignore until `commits` has their period, and
then records the tables that it replaces, with their rows, in one more entry. From then on it has happened: readers
follow the entry, and a writer that finds it puts those tables in place. Whole models are too large for the journal,
so the entry for a swap names copies in the work area instead.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace

import pyarrow as pa

from sddm_spark.store.base import BATCH_BYTES, SCHEMAS, Guard, Readable, is_of_missing_file, names_in, packed, pieces
from sddm_spark.store.place import Place, concurrently
from sddm_spark.store.snapshot import Entry, Pending, Snapshot
from sddm_spark.tables import BY_PERIOD, FORMAT_VERSION


def record(place: Place, entry: Entry, pending: Mapping[str, pa.Table] | None = None) -> None:
    """Add an entry. Its note is the last row written, so no reader finds it before the rows of `pending`."""
    rows, counts = [], {}
    for name, table in (pending or {}).items():
        for part, piece in enumerate(pieces(table, BATCH_BYTES // 2)):
            rows.append(pa.Table.from_pylist([{"name": name, "part": part, "rows": packed(piece)}], SCHEMAS["journal"]))
            counts[name] = part + 1
    note = json.dumps(asdict(replace(entry, pending=counts)))
    place.work.append("journal", pa.concat_tables([*rows, pa.Table.from_pylist([{"note": note}], SCHEMAS["journal"])]))


def settle(snapshot: Snapshot, guard: Guard) -> Snapshot:
    """Make the tables that users see equal to the committed model, and clear the work area. Safe to interrupt."""
    place, entry = snapshot.place, snapshot.entry
    if entry and snapshot.format and entry.last == snapshot.last:
        if entry.pending:
            publish(place, entry.format, entry.pending, Pending(place.work), guard)
        else:
            publish(place, entry.format, _set_aside_committed(snapshot, entry, guard), place.work, guard, entry.purges)
    drop(place, set(snapshot.own_names) - set(names_in(snapshot.version)), guard)
    clear(place, guard, names_in(FORMAT_VERSION))
    return replace(snapshot, entry=None)


def publish(
    place: Place, format: str, names: Collection[str], source: Readable, guard: Guard, purges: bool = False
) -> None:
    """Put the source's tables in place, `commits` last."""

    def put(name: str) -> None:
        if purges or place.format_of(name) not in (format, None):
            place.live("parquet").drop(name)
        try:
            place.live(format).fill(name, source)
        except Exception as error:
            if format != "delta" or not is_of_missing_file(error):
                raise
            place.live("parquet").drop(name)  # a log with a gap cannot be added to
            place.live(format).fill(name, source)

    concurrently(put, [name for name in names if name != "commits"], guard)
    concurrently(put, [name for name in names if name == "commits"], guard)


def drop(place: Place, names: Collection[str], guard: Guard) -> None:
    """Dropping is the same for either format, and takes whatever an unfinished first write left."""
    concurrently(place.live("parquet").drop, sorted(names), guard)


def clear(place: Place, guard: Guard, copies: Collection[str] = ()) -> None:
    """The journal goes first, since it may point at the copies."""
    guard()
    place.work.drop("journal")
    concurrently(place.work.drop, place.work.present(copies), guard)


def _set_aside_committed(snapshot: Snapshot, entry: Entry, guard: Guard) -> list[str]:
    """The entry's copies, and new ones of the tables that have rows of an unfinished commit, without those rows.

    Spark cannot delete rows from Parquet, so a commit is undone by swapping in what came before.
    """
    place, last = snapshot.place, str(snapshot.last)

    def set_aside(name: str) -> bool:
        live = snapshot.holder(name)
        if ahead := live.passes(name, last):
            place.work.fill(name, live, last)
        return ahead

    suspects = [name for name in names_in(snapshot.version) if name in BY_PERIOD and name not in entry.copies]
    cut = [name for name, ahead in concurrently(set_aside, suspects, guard).items() if ahead]
    if cut:
        guard()
        record(place, replace(entry, copies=[*entry.copies, *cut], number=entry.number + 1))
    return [*entry.copies, *cut]
