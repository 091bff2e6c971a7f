"""The topics, themes and stories of a stored model, each with the facts from which it is to be named."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import scipy.sparse as sp

from sddm_spark.curation.descriptions import STORY, THEME, TOPIC, story_of
from sddm_spark.curation.similarity import word_likeness
from sddm_spark.curation.stored import ShownTopics, read_names
from sddm_spark.history.alerts import DIRECTIONS
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.report.text import clipped
from sddm_spark.store import Store

WORDS = 10
NEIGHBOURS = 3
PARTS = 8  # of a theme's topics or a story's events, the largest
EXCERPTS, EXCERPT_LENGTH = 4, 300

Row = dict[str, Any]


@dataclass(frozen=True)
class Subject:
    """
    Attributes:
        key: the columns of `descriptions` that say what is described.
        facts: all that is sent of it.
        replaces: an earlier description, which was written when it had other words.
    """

    key: Row
    label: str
    words: list[str]
    facts: Row
    replaces: Row | None = None

    def __str__(self) -> str:
        if self.key["subject"] == STORY:
            return f"the story of {clipped(self.label, 60)!r} in {self.key['period']}"
        return f"{self.key['subject']} {self.key[self.key['subject'] + '_id']} {clipped(self.label, 60)!r}"


class Subjects:
    """Those that are not of style. Their facts have no name that a language model wrote, so none waits on a reply.

    Attributes:
        descriptions: the stored rows.
        given: by topic id, the names that the user gave, also as guides.
    """

    def __init__(self, store: Store) -> None:
        self._store, self._shown = store, ShownTopics.of(store)
        self.descriptions: list[Row] = store.read("descriptions").to_pylist()
        self.given = {row["topic_id"]: row["name"] for row in store.read("guides").to_pylist()} | read_names(store)
        wanted = set(self._shown.topic_ids) - self._shown.style
        rows = sorted(store.read("topics").to_pylist(), key=lambda row: (-row["documents"], row["topic_id"]))
        self._topics = {row["topic_id"]: row for row in rows if row["topic_id"] in wanted}
        self._labels = {topic: self.given.get(topic, row["label"]) for topic, row in self._topics.items()}
        self._themes = {row["topic_id"]: row for row in store.read("themes").to_pylist()}

    def unnamed(self) -> list[Subject]:
        """The topics and then the themes, the largest first; and the stories, the most important first."""
        return [*self._unnamed_topics(), *self._unnamed_themes(), *self._unnamed_stories()]

    def _unnamed_topics(self) -> Iterator[Subject]:
        neighbours = self._neighbours({topic: [topic] for topic in self._topics})
        for topic, row in self._topics.items():
            key, words = _key(TOPIC, topic_id=topic), row["top_words"]
            if topic not in self.given and not _fits(earlier := self._described(key), words):
                facts = {
                    "key_terms": row["label"],
                    "words": words,
                    "periods": {name: row[f"{name}_period"] for name in ("first", "peak", "last")},
                    "excerpts": _spread(self._evidence[topic]),
                    "neighbours": [self._labels[other] for other in neighbours[topic]],
                }
                yield Subject(key, row["label"], words, facts, earlier)

    def _unnamed_themes(self) -> Iterator[Subject]:
        members = defaultdict(list)
        for topic in filter(self._themes.__contains__, self._topics):
            members[self._themes[topic]["theme_id"]].append(topic)
        labels, neighbours = {row["theme_id"]: row["label"] for row in self._themes.values()}, self._neighbours(members)
        for theme, topics in members.items():
            key, words = _key(THEME, theme_id=theme), _in_turn([self._topics[topic]["top_words"] for topic in topics])
            if not _fits(earlier := self._described(key), words):
                facts = {
                    "key_terms": labels[theme],
                    "topics": [self._labels[topic] for topic in topics[: 2 * PARTS]],
                    "neighbours": [labels[other] for other in neighbours[theme]],
                }
                yield Subject(key, labels[theme], words, facts, earlier)

    def _unnamed_stories(self) -> Iterator[Subject]:
        events = [row | {"theme_id": None} for row in self._store.read("events").to_pylist()]
        events += self._store.read("theme_events").to_pylist()
        told = {None, *(story_of(row, events) for row in self.descriptions if row["subject"] == STORY)}
        stories = defaultdict(list)
        for event in sorted(events, key=lambda event: (-event["importance"], event["topic_id"], event["period"])):
            if event["story"] not in told and event["topic_id"] in self._topics:
                stories[event["story"]].append(event)
        for story, own in stories.items():
            keys = map(
                _key_of_event, sorted(own, key=lambda event: event["theme_id"] is not None)
            )  # topics last longer
            if key := next((key for key in keys if story_of(key, events) == story), None):
                facts = {"changes": list(map(self._change, own[:PARTS])), "excerpts": self._excerpts_of(own[0])}
                words = _in_turn([event["words"] for event in own])
                yield Subject(key, self._labels[own[0]["topic_id"]], words, facts, self._described(key))

    def _change(self, event: Row) -> Row:
        topic = event["topic_id"]
        change = {
            "of": self._labels[topic] if event["theme_id"] is None else self._themes[topic]["label"],
            "what": event["kind"],
            "from": event["period"],
            "until": event["until"],
            "percent_of_text": {name: round(100 * event[name], 2) for name in ("before", "after")},
        }
        return change | {name: event[name] for name in ("words", "former_words") if event[name]}

    def _excerpts_of(self, event: Row) -> list[str]:
        """From when the topic reached its new share; or, for a fall, from before it left the old."""
        rows = self._evidence[event["topic_id"]]
        if DIRECTIONS[event["kind"]] < 0:
            return _quoted([row for row in reversed(rows) if row["period"] < event["earliest"]][:2])
        return _quoted([row for row in rows if row["period"] >= event["until"]][:2])

    def _described(self, key: Row) -> Row | None:
        return next((row for row in self.descriptions if key.items() <= row.items()), None)

    def _neighbours(self, members: dict[int, list[int]]) -> dict[int, list[int]]:
        """For each set of topics, the others whose words are most like its own."""
        if len(members) < 2:
            return {own: [] for own in members}
        ids, set_of = list(members), {topic: own for own, topics in members.items() for topic in topics}
        sets = summing(places([set_of.get(topic) for topic in self._shown.topic_ids], ids), len(ids))
        distances = 2 * np.eye(len(ids)) - word_likeness(sp.csr_matrix(sets @ self._shown.counts))
        nearest = np.argsort(distances, axis=1, kind="stable")[:, : min(NEIGHBOURS, len(ids) - 1)]
        return dict(zip(ids, np.array(ids)[nearest].tolist(), strict=True))

    @cached_property
    def _evidence(self) -> dict[int, list[Row]]:
        """By shown topic, in order of time. Each row has the topic's `documents` in its period."""
        measured = self._store.read("yardstick", columns=["topic_id", "shown_as"]).to_pydict()
        shown_as = dict(zip(*measured.values(), strict=True))
        history = self._store.read("history", columns=["topic_id", "period", "documents"]).to_pylist()
        documents = {(row["topic_id"], row["period"]): row["documents"] for row in history}
        found = defaultdict(list)
        rows = self._store.read("evidence" if shown_as else "examples").to_pylist()
        for row in sorted(rows, key=lambda row: (row["period"], -row["score"], row["document_id"])):
            if row["excerpt"]:
                topic = shown_as.get(row["topic_id"], row["topic_id"])
                found[topic].append(row | {"documents": documents.get((topic, row["period"]), 1)})
        return found


def _key(subject: str, theme_id: int | None = None, topic_id: int | None = None, period: str | None = None) -> Row:
    return {"subject": subject, "theme_id": theme_id, "topic_id": topic_id, "period": period}


def _key_of_event(event: Row) -> Row:
    return _key(STORY, event["theme_id"], event["topic_id"] if event["theme_id"] is None else None, event["period"])


def _fits(description: Row | None, words: list[str]) -> bool:
    """Whether it was written for at least half of these words."""
    return description is not None and 2 * len(set(words).intersection(description["words"] or ())) >= len(words)


def _in_turn(lists: Sequence[list[str]]) -> list[str]:
    """The first word of each, then the second, and so on."""
    return [word for word in dict.fromkeys(word for rank in zip_longest(*lists) for word in rank) if word][:WORDS]


def _spread(rows: list[Row]) -> list[str]:
    """The best excerpt of each of some spans of time, which have equal parts of the topic's documents."""
    weights = np.array([row["documents"] for row in rows]) + 1e-9
    spans = defaultdict(list)
    for row, middle in zip(rows, np.cumsum(weights) - weights / 2, strict=True):
        spans[int(EXCERPTS * middle / weights.sum())].append(row)
    return _quoted([max(span, key=lambda row: row["score"] * row["documents"] ** 0.5) for span in spans.values()])


def _quoted(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(clipped(row["excerpt"], EXCERPT_LENGTH) for row in rows))
