"""How a run changed the topics."""

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.pipeline.summary import Summary
from sddm_spark.progress import Stages


class News:
    """Watches a run's commits. `before` is the `topics` table that it started from."""

    def __init__(self, before: pa.Table | None = None) -> None:
        self._before = {} if before is None else _by_id(before)
        self._topics = before
        self._returned: set[int] = set()

    def noted(self, tables: dict[str, pa.Table]) -> dict[str, pa.Table]:
        self._topics = tables["topics"]
        if (rows := tables.get("trajectories")) is not None:
            self._returned.update(rows["topic_id"].filter(pc.equal(rows["status"], "returned")).to_pylist())
        return tables

    def names_kept(self, names: pa.Table, tables: dict[str, pa.Table], start: str, summary: Summary) -> pa.Table:
        """A replay gives out the ids from `start` on afresh, so a name stays only if its id shows the same topic."""
        now, kept = _by_id(tables["topics"]), []
        for row in names.to_pylist():
            old, new = self._before[row["topic_id"]], now.get(row["topic_id"], {"top_words": []})
            if old["first_period"] < start or 2 * len({*old["top_words"]} & {*new["top_words"]}) > len(
                old["top_words"]
            ):
                kept.append(row)
            else:
                summary.warn(f"The replay changed topic {row['topic_id']}, which lost its name {row['name']!r}.")
        return pa.Table.from_pylist(kept, names.schema)

    def finished(self, summary: Summary, stages: Stages) -> Summary:
        """New topics are those that this run confirmed, wherever they began."""
        topics = [] if self._topics is None else self._topics.filter(self._topics["confirmed"]).to_pylist()
        for topic in topics:
            entry = {name: topic[name] for name in ("topic_id", "label", "first_period")}
            if not self._before.get(topic["topic_id"], {}).get("confirmed"):
                summary.new_topics.append(entry)
            elif topic["topic_id"] in self._returned:
                summary.returning_topics.append(entry)
        summary.topics = len(topics)
        summary.seconds = {name: round(time, 2) for name, time in (stages.seconds | {"total": stages.elapsed}).items()}
        return summary


def _by_id(topics: pa.Table) -> dict[int, dict]:
    return {row["topic_id"]: row for row in topics.to_pylist()}
