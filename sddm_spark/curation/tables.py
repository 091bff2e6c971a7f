"""The tables that people read, from the measurements and from what users have said."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from sddm_spark.curation.guides import Guide, guides_table
from sddm_spark.history.state import Hindsight
from sddm_spark.history.tables import Story
from sddm_spark.history.yardsticks import yardstick_table
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification
from sddm_spark.tables import SCHEMAS

_READ = ("names", "edits", "guides", "theme_members")


@dataclass(frozen=True)
class Steering:
    """The stored tables that outlast a run."""

    tables: dict[str, pa.Table]

    @classmethod
    def of(cls, store: Store | None) -> "Steering":
        return cls({name: store.read(name) if store else pa.Table.from_batches([], SCHEMAS[name]) for name in _READ})

    @property
    def mentioned(self) -> frozenset[int]:
        """The topics that a user has named or edited."""
        edits = self.tables["edits"]
        columns = self.tables["names"]["topic_id"], edits["topic_id"], edits["merged_into"]
        return frozenset(topic for column in columns for topic in column.to_pylist() if topic is not None)


def people_tables(
    hindsight: Hindsight, topics: pa.Table, steering: Steering, guides: Sequence[Guide], spec: Specification
) -> dict[str, pa.Table]:
    """`topics` has a row for each topic of the forward account."""
    story = Story(hindsight, {}, spec.words)
    rows = {row["topic_id"]: row | {"confirmed": False} for row in topics.to_pylist()}
    for topic, other in hindsight.joined.items():
        if topic in rows:
            rows[topic]["merged_into"] = other
    for topic, life in story.lifetimes().items():
        row = rows.setdefault(topic, {"topic_id": topic, "active_periods": 0, "hidden": False, **life})
        row |= ({} if hindsight.unmeasured else life) | {"confirmed": True, "merged_into": None}
        row["label"] = " ".join(life["top_words"][:3])
    return {
        "topics": pa.Table.from_pylist([rows[topic] for topic in sorted(rows)], SCHEMAS["topics"]),
        "history": story.history(),
        "group_history": story.group_history(),
        "events": story.events,
        "yardstick": yardstick_table(hindsight, {}),
        "guides": guides_table(guides, story.ids.tolist()),
    }
