"""How a run changed the topics: those that are new, and those that are back."""

from typing import Any

import pyarrow as pa

from sddm_spark.pipeline.run import Run


class TopicChanges:
    """Made before a run's first commit, when the stored topics are still those that it started from."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._before = {} if run.stored is None else _by_id(run.stored.read("topics"))

    def summarise(self, tables: dict[str, pa.Table], renumbered: dict[int, int]) -> None:
        """Fill in the summary from the last commit's tables. A topic is new if this run confirmed it."""
        summary = self._run.summary
        after = _by_id(tables["topics"]) if "topics" in tables else self._before
        returned = {event["topic_id"] for event in summary.new_events if event["kind"] == "returned"}
        confirmed = [topic for topic in after.values() if topic["confirmed"]]
        shown = {renumbered.get(topic, topic) for topic, row in self._before.items() if row["confirmed"]}
        for topic in confirmed:
            entry = {name: topic[name] for name in ("topic_id", "label", "first_period")}
            if topic["topic_id"] not in shown:
                summary.new_topics.append(entry)
            elif topic["topic_id"] in returned:
                summary.returning_topics.append(entry)
        summary.topics = len(confirmed)


def _by_id(topics: pa.Table) -> dict[int, dict[str, Any]]:
    return {row["topic_id"]: row for row in topics.to_pylist()}
