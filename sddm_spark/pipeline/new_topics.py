"""How a run changed the topics: those that are new, those that are back, and those only now found in the past."""

from typing import Any

import pyarrow as pa

from sddm_spark.history.alerts import DIRECTIONS
from sddm_spark.pipeline.run import Run
from sddm_spark.tables import STYLE


class TopicChanges:
    """Made before a run's first commit, when the stored topics are still those that it started from."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._before = {} if run.stored is None else _by_id(run.stored.read("topics"))

    def summarise(self, tables: dict[str, pa.Table], renumbered: dict[int, int], since: str = "") -> None:
        """Fill in the summary from the last commit's tables.

        A topic that an update confirms is new if it began or rose from the period `since` on. All of a fit's are.
        """
        summary = self._run.summary
        after = _by_id(tables["topics"]) if "topics" in tables else self._before
        events = tables["events"].select(["topic_id", "kind", "until"]).to_pylist() if "events" in tables else []
        risen = {event["topic_id"] for event in events if DIRECTIONS[event["kind"]] > 0 and event["until"] >= since}
        returned = {event["topic_id"] for event in summary.new_events if event["kind"] == "returned"}
        confirmed = [topic for topic in after.values() if topic["confirmed"]]
        shown = {renumbered.get(topic, topic) for topic, row in self._before.items() if row["confirmed"]}
        for topic in (topic for topic in confirmed if topic["kind"] != STYLE):
            entry = {name: topic[name] for name in ("topic_id", "label", "first_period")}
            if topic["topic_id"] not in shown:
                is_new = self._run.command == "fit" or topic["first_period"] >= since or topic["topic_id"] in risen
                (summary.new_topics if is_new else summary.past_topics).append(entry)
            elif topic["topic_id"] in returned:
                summary.returning_topics.append(entry)
        summary.topics = len(confirmed)
        summary.style_topics = sum(topic["kind"] == STYLE for topic in confirmed)


def _by_id(topics: pa.Table) -> dict[int, dict[str, Any]]:
    return {row["topic_id"]: row for row in topics.to_pylist()}
