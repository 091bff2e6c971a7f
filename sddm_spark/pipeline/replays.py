"""What a replay leaves as it was, and what becomes of the topics whose ids the matcher gives out again."""

from collections.abc import Collection, Mapping

import pyarrow as pa

from sddm_spark.curation.tables import Steering
from sddm_spark.history import replaying
from sddm_spark.history.state import Hindsight
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.store import Store
from sddm_spark.tables import is_matchers

_CONTENT = ["period", "documents_used", "fingerprint"]
_ID_COLUMNS = ("topic_id", "merged_into")


class Replay:
    """Of the periods from `start` on. Without a start there are none.

    Attributes:
        unchanged: those that have come again with the same documents.
        renumbered: after `follow`, the new id of each topic that has one.
    """

    def __init__(self, store: Store | None, start: str | None) -> None:
        self.start, self.unchanged, self.renumbered = start, set[str](), dict[int, int]()
        commits = store.read("commits", columns=_CONTENT).to_pylist() if store and start else []
        self._stored = {row["period"]: row for row in commits if row["period"] >= str(start)}
        self._seen: set[str] = set()

    def saw(self, commits: pa.Table) -> None:
        for row in commits.select(_CONTENT).to_pylist():
            self._seen.add(row["period"])
            if row == self._stored.get(row["period"]):
                self.unchanged.add(row["period"])

    def follow(
        self, stored: Hindsight | None, steering: Steering, forward: pa.Table, sums: TrajectorySums
    ) -> tuple[Hindsight | None, Steering, list[str]]:
        """The state and the steering under the ids of the replay, whose `topics` are `forward`; and any warnings."""
        changed = sorted({*self._stored, *self._seen} - self.unchanged)
        if not changed or changed[0] > max(self._stored, default=""):
            return stored, steering, []
        lasting = {row["topic_id"] for row in forward.to_pylist() if row["first_period"] < changed[0]}
        known = {*steering.tables["topics"]["topic_id"].to_pylist(), *(stored.judged if stored else ())}
        redealt = set(filter(is_matchers, known)) - lasting
        ids = replaying.new_ids(stored, sums, redealt, lasting) if stored else {}
        self.renumbered = {old: new for old, new in ids.items() if old != new}
        lost = redealt - set(ids)
        warnings = [
            f"The replay changed topic {row['topic_id']}, which lost its name {row['name']!r}."
            for row in steering.tables["names"].to_pylist()
            if row["topic_id"] in lost
        ]
        if shown := sorted(set(self.renumbered) - set(stored.joined if stored else ())):
            moves = ", ".join(f"{topic} is now {ids[topic]}" for topic in shown)
            warnings.append(
                f"The replay gave new ids to topics born in its periods, with their names and edits: {moves}."
            )
        tables = {name: _renumbered(rows, ids, lost) for name, rows in steering.tables.items()}
        return stored and replaying.renumbered(stored, ids, redealt), Steering(tables), warnings

    def evidence(self, stored: pa.Table) -> pa.Table:
        return _renumbered(stored, self.renumbered, ()) if self.renumbered else stored


def _renumbered(table: pa.Table, ids: Mapping[int, int], lost: Collection[int]) -> pa.Table:
    """With new ids, and without the rows of the topics that are lost."""
    if not (columns := [name for name in _ID_COLUMNS if name in table.column_names]):
        return table
    kept = (row for row in table.to_pylist() if row["topic_id"] not in lost)
    rows = [row | {name: ids.get(row[name], row[name]) for name in columns} for row in kept]
    return pa.Table.from_pylist(rows, table.schema)
