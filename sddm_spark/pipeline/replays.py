"""Follow the topics through a replay, in which the matcher gives out again the ids of those periods."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.curation.tables import Steering
from sddm_spark.history import replaying
from sddm_spark.history.state import Hindsight
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.tables import is_matchers

_ID_COLUMNS = ("topic_id", "merged_into")


class Replayed(NamedTuple):
    """The stored state and steering under the replay's ids, and the new id of each topic that has one."""

    stored: Hindsight | None
    steering: Steering
    renumbered: dict[int, int]
    warnings: list[str]


def follow(
    stored: Hindsight | None, steering: Steering, forward: pa.Table, sums: TrajectorySums, start: str
) -> Replayed:
    """`forward` is the `topics` table of the forward account, and `sums` its rows, after a replay from `start`."""
    lasting = {row["topic_id"] for row in forward.to_pylist() if row["first_period"] < start}
    known = {*steering.tables["topics"]["topic_id"].to_pylist(), *(stored.judged if stored else ())}
    redealt = set(filter(is_matchers, known)) - lasting
    ids = replaying.new_ids(stored, sums, redealt, lasting) if stored else {}
    renumbered, lost = {old: new for old, new in ids.items() if old != new}, redealt - set(ids)
    warnings = [
        f"The replay changed topic {row['topic_id']}, which lost its name {row['name']!r}."
        for row in steering.tables["names"].to_pylist()
        if row["topic_id"] in lost
    ]
    if shown := sorted(set(renumbered) - set(stored.joined if stored else ())):
        moves = ", ".join(f"{topic} is now {ids[topic]}" for topic in shown)
        warnings.append(f"The replay gave new ids to topics born in its periods, with their names and edits: {moves}.")
    steering = Steering({name: with_ids(rows, ids, lost) for name, rows in steering.tables.items()})
    if (written := steering.tables.get("descriptions")) is not None:  # the replayed periods may tell other stories
        steering = steering.replace(descriptions=written.filter(pc.less(written["period"], start).fill_null(True)))
    return Replayed(stored and replaying.renumbered(stored, ids, redealt), steering, renumbered, warnings)


def with_ids(table: pa.Table, ids: Mapping[int, int], lost: Collection[int] = ()) -> pa.Table:
    """With new ids, and without the rows of the topics that are lost."""
    columns = [name for name in _ID_COLUMNS if name in table.column_names]
    if not columns or not (ids or lost):
        return table
    kept = (row for row in table.to_pylist() if row["topic_id"] not in lost)
    rows = [row | {name: ids.get(row[name], row[name]) for name in columns} for row in kept]
    return pa.Table.from_pylist(rows, table.schema)
