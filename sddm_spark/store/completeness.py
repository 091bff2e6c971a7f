"""Notice that a model has lost a file. Its table would otherwise read as one that has fewer rows."""

from collections.abc import Collection
from functools import partial

import pyarrow as pa

from sddm_spark.store.base import MissingFile, Query, names_in
from sddm_spark.store.place import concurrently
from sddm_spark.store.snapshot import Snapshot

# Each of these has rows for every period that had documents, and `sample` for every period that `history` has.
_FOR_EACH_PERIOD = ("trajectories", "shares", "matches", "state")


def read_whole(snapshot: Snapshot, name: str, query: Query) -> pa.Table:
    """The wanted rows. Raises MissingFile if some that should be among them are not."""
    rows = snapshot.holder(name).read(name, query)
    if not len(rows):
        _require_files(snapshot, name)
    if query.topic_ids is None and "period" in rows.column_names:
        wanted = {period for period in _expected(snapshot, name) if query.admits(period, period)}
        _require_periods(snapshot, name, wanted - set(rows["period"].unique().to_pylist()))
    return rows


def check_tables(snapshot: Snapshot, names: Collection[str] | None = None) -> None:
    """The same for these tables, or for all, from as little as will tell."""
    concurrently(partial(_check, snapshot), names_in(snapshot.version) if names is None else names)


def _check(snapshot: Snapshot, name: str) -> None:
    _require_files(snapshot, name)
    _require_periods(snapshot, name, _expected(snapshot, name))


def _require_files(snapshot: Snapshot, name: str) -> None:
    """Even a table with no rows has a file, unless it is still to be swapped in."""
    is_copy = snapshot.entry is not None and name in snapshot.entry.copies
    if not is_copy and not snapshot.holder(name).is_stored(name):
        raise MissingFile.of(name, "has no files")


def _require_periods(snapshot: Snapshot, name: str, periods: set[str]) -> None:
    """A table that was written with no rows has lost none."""
    holder = snapshot.holder(name)
    lost = sorted(holder.lacking(name, periods)) if periods else []
    if lost and len(holder.read(name, Query(columns=["period"]))):
        raise MissingFile.of(name, f"lacks the rows of {lost[0]}" + f" to {lost[-1]}" * (len(lost) > 1))


def _expected(snapshot: Snapshot, name: str) -> set[str]:
    if name == "sample":
        return set(snapshot.holder("history").read("history", Query(columns=["period"]))["period"].unique().to_pylist())
    if name not in _FOR_EACH_PERIOD:
        return set()
    used = zip(snapshot.commits["period"].to_pylist(), snapshot.commits["documents_used"].to_pylist(), strict=True)
    return {period for period, documents in used if documents}
