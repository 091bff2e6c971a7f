"""The tables that people read, from the measurements and from what users have said.

Labels and themes are those of the topics as measured. Edits apply afterwards, and so can be undone exactly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.curation.descriptions import lasting
from sddm_spark.curation.edits import Edits
from sddm_spark.curation.guides import Guide, guides_table
from sddm_spark.curation.labels import labels, theme_labels
from sddm_spark.curation.lineage import lineage
from sddm_spark.curation.mentions import Mentions
from sddm_spark.curation.phrasebook import Phrasebook
from sddm_spark.curation.same_subjects import same_subjects
from sddm_spark.curation.similarity import blended, document_likeness, vector_likeness, word_likeness
from sddm_spark.curation.themes import Chosen, theme_members, themes_of
from sddm_spark.history.chosen import chosen_themes
from sddm_spark.history.state import Hindsight
from sddm_spark.history.tables import Story
from sddm_spark.history.totals import UNIT
from sddm_spark.history.word_history import word_history
from sddm_spark.history.yardstick import assigner_of, yardstick_table
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.store import Store
from sddm_spark.store.base import empty
from sddm_spark.tables import SCHEMAS, STYLE, UNEXPLAINED, is_matchers

SHARING_DOCUMENTS = 25_000  # the most that are read to see which topics occur together
_READ = ("topics", "names", "edits", "guides", "theme_members", "phrases", "descriptions")


@dataclass(frozen=True)
class Steering:
    """The stored tables that outlast a run."""

    tables: dict[str, pa.Table]

    @classmethod
    def of(cls, store: Store | None) -> "Steering":
        return cls({name: store.read(name) if store else empty(SCHEMAS[name]) for name in _READ})

    def replace(self, **tables: pa.Table) -> "Steering":
        return replace(self, tables=self.tables | tables)

    @property
    def mentioned(self) -> frozenset[int]:
        """The topics that a user has named or edited."""
        edits = self.tables["edits"]
        columns = self.tables["names"]["topic_id"], edits["topic_id"], edits["merged_into"]
        return frozenset(topic for column in columns for topic in column.to_pylist() if topic is not None)


class Curation:
    """A model's topics as they were measured, and the tables that show them.

    Attributes:
        measured: their story before any edit. A guide that no document mentions is not in it.
        edits: those that are stored.
        members: the `theme_members` table, brought up to date unless `keep_themes`.
    """

    def __init__(
        self,
        hindsight: Hindsight,
        steering: Steering,
        guides: Sequence[Guide],
        words: list[str],
        keep_themes: bool = False,
    ) -> None:
        self._hindsight, self._steering, self._guides, self._words = hindsight, steering, guides, words
        sizes = np.asarray(hindsight.totals.words.sum(axis=0)).ravel()
        unmatched = set(hindsight.anchors) & set(hindsight.topic_ids[sizes == 0].tolist())
        self.measured = Story(hindsight, dict.fromkeys(unmatched, UNEXPLAINED), words)
        self._ids: list[int] = self.measured.ids.tolist()
        self._counts = _at_full_scale(self.measured.counts, sizes @ self.measured.columns / UNIT)
        self._book = Phrasebook(
            words, hindsight.topics.background * hindsight.totals.lengths.sum(), steering.tables["phrases"]
        )
        self._mentions = Mentions.of(hindsight.sample, hindsight.proportions @ self.measured.columns)
        rows = Edits.rows_of(steering.tables["edits"])
        style, marks = hindsight.style or (), Edits.marks_of(steering.tables["edits"])
        self.edits = Edits(set(self._ids), hindsight.joined, same_subjects(self.measured), rows, style, marks)
        self.members = steering.tables["theme_members"]
        if not keep_themes:
            chosen = Chosen(hindsight.themes, self._clusters) if hindsight.themes else None
            members = theme_members(self.measured.ids, self._likeness(), self.members, style, chosen)
            self.members = self._labelled(members)

    def tables(self, topics: pa.Table, edits: Edits) -> dict[str, pa.Table]:
        """All the tables that `edits` affect. `topics` has a row for each topic of the forward account."""
        shown_as = {topic: edits.shown_as(topic) for topic in self._hindsight.topic_ids.tolist()}
        unedited = all(shown_as[topic] == topic for topic in self._ids)
        story = self.measured if unedited else Story(self._hindsight, shown_as, self._words)
        story.style = {topic for topic in story.ids.tolist() if edits.kind(topic) == STYLE}
        subjects = {topic: UNEXPLAINED if shown in story.style else shown for topic, shown in shown_as.items()}
        story.themes, themes = self._themes(subjects)
        return {
            "topics": self._topics(topics, story, edits),
            "history": story.history(),
            "group_history": story.group_history(),
            "events": story.events,
            "word_history": word_history(story),
            "lineage": lineage(story),
            "yardstick": yardstick_table(self._hindsight, shown_as),
            "edits": edits.table(),
            "themes": themes,
            "theme_history": story.themes.history("theme_history"),
            "theme_events": story.theme_events,
        }

    def _likeness(self) -> np.ndarray:
        proportions, columns = self._hindsight.proportions, self.measured.columns
        some = proportions[:: proportions.shape[0] // SHARING_DOCUMENTS + 1] @ columns
        kinds = [word_likeness(self._counts), document_likeness(some)]
        if (vectors := assigner_of(self._hindsight).vectors) is not None:
            kinds.append(vector_likeness(columns.T @ vectors))
        return blended(*kinds)

    def _clusters(self, count: int) -> np.ndarray:
        subjects = self.measured.columns[:, ~np.isin(self._ids, list(self.edits.style))]
        return chosen_themes(self._hindsight.sample, (self._hindsight.proportions @ subjects).tocsr(), count)

    def _topics(self, forward: pa.Table, story: Story, edits: Edits) -> pa.Table:
        """A merged or hidden topic's row tells of that topic alone. One that is no longer measured keeps its row."""
        names = {guide.topic_id: guide.name for guide in self._guides}
        earlier = [row for row in self._steering.tables["topics"].to_pylist() if not is_matchers(row["topic_id"])]
        rows = {row["topic_id"]: row for row in (*earlier, *forward.to_pylist()) if row["topic_id"] not in names}
        shown = story.lifetimes()
        lifetimes = self._lifetimes_apart(set(self._ids) - set(shown)) | shown
        given = {row: names[topic] for row, topic in enumerate(self._ids) if topic in names}
        chosen = labels(self._counts, self._book, given, self._earlier_labels(), mentions=self._mentions)
        for topic, label in zip(self._ids, chosen, strict=True):
            row = rows.setdefault(topic, {"topic_id": topic, "active_periods": 0})
            if not is_matchers(topic) or not self._hindsight.unmeasured:  # else the forward account has seen more
                row |= lifetimes[topic]
            row["label"] = label
        for topic, row in rows.items():
            root = edits.root(topic)
            row |= {"confirmed": topic in shown, "hidden": edits.is_hidden(topic), "kind": edits.kind(topic)}
            row["merged_into"] = None if root == topic else root
        return pa.Table.from_pylist([rows[topic] for topic in sorted(rows)], SCHEMAS["topics"])

    def _lifetimes_apart(self, topics: set[int]) -> dict[int, dict[str, Any]]:
        others = [
            topic for topic in self._hindsight.topic_ids.tolist() if self._hindsight.resolved(topic) not in topics
        ]
        return Story(self._hindsight, dict.fromkeys(others, UNEXPLAINED), self._words).lifetimes() if topics else {}

    def _earlier_labels(self) -> dict[int, str]:
        """The stored labels of the measured topics that people have seen, by position."""
        rows = self._steering.tables["topics"].to_pylist()
        stored = {
            row["topic_id"]: row["label"] for row in rows if row["confirmed"] or row["topic_id"] in self.edits.rows
        }
        return {position: stored[topic] for position, topic in enumerate(self._ids) if topic in stored}

    def _theme_labels(self, theme_of: Mapping[int, int], earlier: pa.Table) -> dict[int, str]:
        """By theme. One keeps the label that it has in `earlier` rows of `theme_members`, while that holds."""
        ids = sorted({theme_of[topic] for topic in self._ids} - {UNEXPLAINED})
        stored = {row["theme_id"]: row["label"] for row in earlier.to_pylist() if row["label"]}
        members = summing(places([theme_of[topic] for topic in self._ids], ids), len(ids))
        kept = {position: stored[theme] for position, theme in enumerate(ids) if theme in stored}
        return dict(zip(ids, theme_labels(self._counts, members, self._book, kept, self._mentions), strict=True))

    def _labelled(self, members: pa.Table) -> pa.Table:
        of_subjects = {**themes_of(members), **dict.fromkeys(self.edits.style, UNEXPLAINED)}
        label_of = self._theme_labels(of_subjects, self.members)
        rows = [row | {"label": label_of.get(row["theme_id"])} for row in members.to_pylist()]
        return pa.Table.from_pylist(rows, SCHEMAS["theme_members"])

    def _themes(self, shown_as: Mapping[int, int]) -> tuple[Story, pa.Table]:
        """Their story, and the `themes` table. A merged topic counts in the theme of the one that it is shown as."""
        theme_of = themes_of(self.members)
        counted_in = {topic: theme_of.get(shown, UNEXPLAINED) for topic, shown in shown_as.items()}
        story = Story(self._hindsight, counted_in, self._words)
        label_of = self._theme_labels(counted_in, self.members)
        pairs = sorted((theme_of[topic], topic) for topic, shown in shown_as.items() if topic == shown)
        rows = [{"theme_id": theme, "label": label_of[theme], "topic_id": topic} for theme, topic in pairs]
        return story, pa.Table.from_pylist(rows, SCHEMAS["themes"])


def people_tables(
    hindsight: Hindsight, topics: pa.Table, steering: Steering, guides: Sequence[Guide], words: list[str]
) -> dict[str, pa.Table]:
    """For a run. `topics` has a row for each topic of the forward account."""
    curation = Curation(hindsight, steering, guides, words)
    found = guides_table(guides, curation.edits.measured)
    tables = curation.tables(topics, curation.edits) | {"theme_members": curation.members, "guides": found}
    return tables | {"descriptions": lasting(steering.tables, tables)}


def _at_full_scale(counts: sp.csr_matrix, sizes: np.ndarray) -> sp.csr_matrix:
    """Counts that were learned from a sample, scaled to each topic's words in all the documents."""
    masses = np.maximum(np.asarray(counts.sum(axis=1, dtype=np.float64)).ravel(), 1e-9)
    return (sp.diags(np.maximum(sizes, 1) / masses) @ counts).tocsr().sorted_indices()
