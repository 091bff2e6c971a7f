"""The part of `Model` that gives its tables."""

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.model.frames import Kind, from_arrow
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS

if TYPE_CHECKING:
    import pandas as pd


def _table(name: str) -> property:
    def frame(self: "Tables") -> Any:
        if self._kind != "spark":
            return from_arrow(self.to_arrow(name), self._kind)
        frame = self._store.frame(name)
        vars(frame)["_sddm_model"] = self  # a temporary model's files must outlive the frame
        return frame

    return property(frame, doc=f"The committed rows of `{name}`, in the model's kind of table. See docs/tables.md.")


class Tables:
    _store: Store
    _kind: Kind

    topics = _table("topics")
    history = _table("history")
    group_history = _table("group_history")
    word_history = _table("word_history")
    events = _table("events")
    alerts = _table("alerts")
    evidence = _table("evidence")
    themes = _table("themes")
    theme_history = _table("theme_history")
    theme_events = _table("theme_events")
    lineage = _table("lineage")
    guides = _table("guides")
    descriptions = _table("descriptions")
    phrases = _table("phrases")
    trajectories = _table("trajectories")
    matches = _table("matches")
    shares = _table("shares")
    examples = _table("examples")
    vocabulary = _table("vocabulary")
    commits = _table("commits")

    def to_pandas(self, table: str) -> "pd.DataFrame":
        """Any table as a pandas DataFrame, whatever the model was fitted from.

        Args:
            table: its name in docs/tables.md.

        Example:
            >>> model.to_pandas("history").pivot(index="period", columns="topic_id", values="share")
        """
        return from_arrow(self.to_arrow(table), "pandas")

    def to_arrow(self, table: str) -> pa.Table:
        """Any table as an Arrow table, by its name in docs/tables.md.

        Example:
            >>> polars.from_arrow(model.to_arrow("events"))
        """
        if table not in SCHEMAS:
            raise UserError(f"A model has no table called {table!r}. It has {', '.join(sorted(SCHEMAS))}.")
        return self._store.read(table)
