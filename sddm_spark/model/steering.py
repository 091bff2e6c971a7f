"""The part of `Model` that finds and edits its topics. See docs/steering.md."""

from dataclasses import asdict
from typing import Any

from sddm_spark import report
from sddm_spark.store import Store


class Steering:
    """Edits are stored at once, need no documents, and last through updates."""

    _store: Store

    def search(self, text: str) -> list[dict[str, Any]]:
        """The topics that a word, a phrase or a sentence finds, best first: `topic_id`, `title` and `score`.

        Example:
            >>> model.plot_share(model.search("climate change")[0]["topic_id"])
        """
        from sddm_spark.curation.search import search

        return [asdict(match) for match in search(self._store, text)]

    def name_topic(self, topic_id: int, name: str | None) -> None:
        """Show `name` instead of the topic's label. None takes it away.

        Example:
            >>> model.name_topic(12, "Climate")
        """
        report.name_topic(self._store, topic_id, name)

    def suggest_merges(self, limit: int = 10) -> list[dict[str, Any]]:
        """Up to `limit` pairs of topics that may be one: `topic_id`, `into`, `similarity` and their shared `words`.

        Example:
            >>> for pair in model.suggest_merges(3):
            ...     model.merge_topics(pair["topic_id"], into=pair["into"])
        """
        from sddm_spark.curation.suggestions import suggest_merges

        return [asdict(suggestion) for suggestion in suggest_merges(self._store, limit)]

    def merge_topics(self, topic_id: int, into: int) -> None:
        """Count the topic `topic_id` as part of the topic `into`, in the history and the events.

        Example:
            >>> model.merge_topics(31, into=12)
        """
        from sddm_spark.curation import editing

        editing.merge_topics(self._store, topic_id, into)

    def unmerge_topic(self, topic_id: int) -> None:
        """Undo `merge_topics` for this topic."""
        from sddm_spark.curation import editing

        editing.unmerge_topic(self._store, topic_id)

    def split_topic(self, topic_id: int, parts: int = 2) -> list[int]:
        """Part a topic by its documents, and return the new topics' ids. The largest part keeps the old id.

        Example:
            >>> (other,) = model.split_topic(12)
        """
        from sddm_spark.curation import editing

        return editing.split_topic(self._store, topic_id, parts)

    def mark_topic(self, topic_id: int, kind: str) -> None:
        """Take a topic for a "subject", or for "style", which stays out of headlines, alerts and themes.

        Example:
            >>> model.mark_topic(40, "style")
        """
        from sddm_spark.curation import editing

        editing.mark_topic(self._store, topic_id, kind)

    def set_themes(self, count: int) -> None:
        """Gather the subjects into `count` themes. Updates keep to that number.

        Example:
            >>> model.set_themes(8)
        """
        from sddm_spark.curation import editing

        editing.set_themes(self._store, count)

    def hide_topic(self, topic_id: int) -> None:
        """Stop showing a topic. Its share is then counted as unexplained.

        Example:
            >>> model.hide_topic(40)
        """
        from sddm_spark.curation import editing

        editing.hide_topic(self._store, topic_id)

    def unhide_topic(self, topic_id: int) -> None:
        """Undo `hide_topic`."""
        from sddm_spark.curation import editing

        editing.unhide_topic(self._store, topic_id)
