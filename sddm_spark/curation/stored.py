"""The topics that a stored model shows, with their words, for searching and comparing them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.curation.descriptions import TOPIC
from sddm_spark.curation.phrasebook import list_items
from sddm_spark.numerics.geometry import sparse_rows
from sddm_spark.numerics.grouping import summing
from sddm_spark.store import Store
from sddm_spark.tables import STYLE, UNEXPLAINED


class Title(NamedTuple):
    """What a topic or theme is called, and the language model that wrote that, if one did."""

    text: str
    named_by: str | None = None


@dataclass(frozen=True)
class ShownTopics:
    """K topics in rising order of id. A merged topic's words are in its target's.

    Attributes:
        titles: as `read_titles` gives them.
        style: the ids of those that are turns of phrase, and not subjects.
        counts: (K, V) word counts, of the V `words`.
        vectors: (K, D) directions among the embeddings from the (D,) `centre`, or None.
    """

    topic_ids: list[int]
    titles: list[str]
    style: set[int]
    documents: np.ndarray
    words: list[str]
    counts: sp.csr_matrix
    vectors: np.ndarray | None
    centre: np.ndarray | None

    @classmethod
    def of(cls, store: Store) -> "ShownTopics":
        store.require()
        topics = [row for row in store.read("topics").sort_by("topic_id").to_pylist() if row["confirmed"]]
        words = store.read("vocabulary").sort_by("word_id")["word"].to_pylist()
        ids, titles, yardstick = [topic["topic_id"] for topic in topics], read_titles(store), store.read("yardstick")
        vectors = centre = None
        if len(yardstick):
            row_of = {topic: row for row, topic in enumerate(ids)}
            merging = summing(
                np.array([row_of.get(topic, -1) for topic in yardstick["shown_as"].to_pylist()]), len(ids)
            )
            counts = merging @ _word_counts(yardstick, len(words))
            if (measured := _vectors(yardstick)) is not None:
                vectors, centre = merging @ measured, measured[yardstick["topic_id"].to_pylist().index(UNEXPLAINED)]
        else:
            counts = _from_top_words(topics, words)
        style = {topic["topic_id"] for topic in topics if topic["kind"] == STYLE}
        documents = np.array([topic["documents"] for topic in topics])
        return cls(ids, [titles[topic].text for topic in ids], style, documents, words, counts, vectors, centre)


def read_titles(store: Store, subject: str = TOPIC) -> dict[int, Title]:
    """By id, for each topic or each theme: the user's name, or else a language model's, or else the label."""
    key = f"{subject}_id"
    titles = {row[key]: Title(row["label"]) for row in store.read(f"{subject}s", columns=[key, "label"]).to_pylist()}
    for row in store.read("descriptions").to_pylist():
        if row["subject"] == subject and row["name"]:
            titles[row[key]] = Title(row["name"], row["llm"])
    return titles | {topic: Title(name) for topic, name in read_names(store).items() if subject == TOPIC}


def read_names(store: Store) -> dict[int, str]:
    return {row["topic_id"]: row["name"] for row in store.read("names").to_pylist()}


def _word_counts(yardstick: pa.Table, width: int) -> sp.csr_matrix:
    ids, offsets = list_items(yardstick["word_ids"], np.int32)
    counts = list_items(yardstick["word_counts"], np.float32)[0]
    return sp.csr_matrix((counts, ids, offsets), (len(yardstick), width))


def _vectors(yardstick: pa.Table) -> np.ndarray | None:
    rows = yardstick["vector"].to_pylist()
    width = max(len(row or ()) for row in rows)
    return np.array([row or [0.0] * width for row in rows]) if width else None


def _from_top_words(topics: list[dict], words: list[str]) -> sp.csr_matrix:
    """Stand-ins, falling with rank, for a model of format 1, which has no yardstick."""
    index = {word: word_id for word_id, word in enumerate(words)}
    rows = [np.array([index[word] for word in topic["top_words"]], int) for topic in topics]
    return sparse_rows([(ids, 1000 / (2 + np.arange(len(ids)))) for ids in rows], len(words))
