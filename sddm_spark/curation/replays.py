"""What users said of the topics, after a replay has given out its periods' ids again."""

from collections.abc import Collection

import pyarrow as pa

from sddm_spark.curation.tables import Steering
from sddm_spark.tables import SCHEMAS


def after_replay(steering: Steering, forward: pa.Table, topics: pa.Table, start: str) -> tuple[Steering, list[str]]:
    """Without the names, edits and themes of ids that now show another topic; and a warning for each loss.

    Args:
        forward: the replay's `topics` by the forward account, in which an id born before `start` is as it was.
        topics: its `topics` as they would be shown.
    """
    older = {row["topic_id"] for row in forward.to_pylist() if row["first_period"] < start}
    words = {row["topic_id"]: set(row["top_words"]) for row in topics.to_pylist()}
    changed = {
        row["topic_id"]
        for row in steering.tables["topics"].to_pylist()
        if 2 * len(words.get(row["topic_id"], set()).intersection(row["top_words"])) <= len(row["top_words"])
    }
    changed -= older | set(steering.tables["guides"]["topic_id"].to_pylist())
    names, edits, warnings = steering.tables["names"].to_pylist(), *edits_kept(steering.tables["edits"], changed)
    for row in names:
        if row["topic_id"] in changed:
            warnings.append(f"The replay changed topic {row['topic_id']}, which lost its name {row['name']!r}.")
    members = [
        row | {"topic_id": None} if row["topic_id"] in changed else row
        for row in steering.tables["theme_members"].to_pylist()
    ]
    kept = {"names": [row for row in names if row["topic_id"] not in changed], "theme_members": members}
    tables = {name: pa.Table.from_pylist(rows, SCHEMAS[name]) for name, rows in kept.items()}
    return steering.replace(edits=edits, **tables), warnings


def edits_kept(table: pa.Table, changed: Collection[int]) -> tuple[pa.Table, list[str]]:
    """The edits that survive a replay that gave the `changed` ids to other topics, and a warning for each lost one."""
    kept, warnings = [], []
    for row in table.to_pylist():
        if row["topic_id"] not in changed and row["merged_into"] not in changed:
            kept.append(row)
        elif row["hidden"]:
            warnings.append(f"The replay changed topic {row['topic_id']}, which is no longer hidden.")
        elif row["merged_into"] is not None:
            pair = f"topic {row['topic_id']} or {row['merged_into']}"
            warnings.append(f"The replay changed {pair}, so they are no longer merged.")
    return pa.Table.from_pylist(kept, SCHEMAS["edits"]), warnings
