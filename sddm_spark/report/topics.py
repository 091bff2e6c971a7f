"""A model's topics: reading, searching and naming them."""

import json
import numbers
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.report.text import between, finds, printable, search_terms
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS

MAX_NAME = 200


@dataclass(frozen=True)
class Topic:
    """A row of the `topics` table, with the name that a user gave it."""

    topic_id: int
    name: str | None
    label: str
    confirmed: bool
    first_period: str
    last_period: str
    peak_period: str
    active_periods: int
    documents: float
    top_words: list[str]
    merged_into: int | None = None
    hidden: bool | None = False

    @property
    def title(self) -> str:
        return self.name or self.label

    @property
    def life(self) -> str:
        return between(self.first_period, self.last_period)


def read_topics(store: Store) -> list[Topic]:
    """Every topic, the largest first."""
    store.require()
    names = _read_names(store)
    topics = [Topic(name=names.get(row["topic_id"]), **row) for row in store.read("topics").to_pylist()]
    return sorted(topics, key=lambda topic: (-topic.documents, topic.topic_id))


def established(topics: Sequence[Topic]) -> list[Topic]:
    """The topics shown unless all are asked for: the confirmed ones, or all of a model too young to have any."""
    return [topic for topic in topics if topic.confirmed] or list(topics)


def find_topic(store: Store, topic_id: int) -> Topic:
    topics = {topic.topic_id: topic for topic in read_topics(store)}
    if not isinstance(topic_id, numbers.Integral) or topic_id not in topics:
        raise UserError(f"The model has no topic {topic_id!r}. `sddm topics MODEL --all` lists the ids.")
    return topics[topic_id]


def search_words(store: Store, topics: Sequence[Topic]) -> dict[int, list[str]]:
    """What each topic is found by: its name, its label, and its top words over its life or in any one period."""
    rows = store.read("trajectories", columns=["topic_id", "top_words"]).to_pydict()
    ever: dict[int, set[str]] = defaultdict(set)
    for topic_id, words in zip(rows["topic_id"], rows["top_words"], strict=True):
        ever[topic_id].update(words)
    texts = {t.topic_id: " ".join([t.title, t.label, *t.top_words, *sorted(ever[t.topic_id])]) for t in topics}
    return {topic_id: list(dict.fromkeys(search_terms(text))) for topic_id, text in texts.items()}


def is_stemmed(store: Store) -> bool:
    return bool(json.loads(store.read("commits", columns=["settings"])["settings"][-1].as_py()).get("stem"))


def search_topics(store: Store, topics: Sequence[Topic], search: str) -> list[Topic]:
    """The topics for which every term of `search` is their id or finds one of their words."""
    terms, words, stemmed = search_terms(search), search_words(store, topics), is_stemmed(store)

    def has(topic: Topic, term: str) -> bool:
        return term == str(topic.topic_id) or any(finds(term, word, stemmed) for word in words[topic.topic_id])

    return [topic for topic in topics if all(has(topic, term) for term in terms)]


def name_topic(store: Store, topic_id: int, name: str | None) -> None:
    """Show `name` instead of a topic's label from now on. None takes the name away."""
    topic_id = find_topic(store, topic_id).topic_id
    if name is not None:
        name = _checked_name(name)
    with store.writer() as writer:
        names = {**_read_names(store), topic_id: name}
        rows = [{"topic_id": key, "name": value} for key, value in sorted(names.items()) if value is not None]
        writer.commit({"names": pa.Table.from_pylist(rows, SCHEMAS["names"])})


def _checked_name(name: str) -> str:
    if not isinstance(name, str) or not (tidy := printable(name).strip()):
        raise UserError(f"A name must be some text, not {name!r}. To take a name away use --unname, or None in Python.")
    if len(tidy) > MAX_NAME:
        raise UserError(f"A name may have {MAX_NAME} characters, and this one has {len(tidy)}. Shorten it.")
    return tidy


def _read_names(store: Store) -> dict[int, str]:
    return {row["topic_id"]: row["name"] for row in store.read("names").to_pylist()}
