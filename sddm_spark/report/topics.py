"""A model's topics: reading and naming them."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.report.axis import Axis
from sddm_spark.report.descriptions import Description, Titled, read_descriptions
from sddm_spark.report.text import MAX_NAME, between, printable
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS, STYLE


@dataclass(frozen=True)
class Topic(Titled):
    """A row of the `topics` table, with the name that a user gave it, and what a language model wrote of it."""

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
    kind: str | None = None
    written: Description | None = None

    @property
    def is_style(self) -> bool:
        return self.kind == STYLE

    @property
    def span(self) -> str:
        return between(self.first_period, self.last_period)

    @property
    def standing(self) -> str:
        """Why the topic is not shown; empty if it is."""
        if self.merged_into is not None:
            return f"merged into {self.merged_into}"
        return "hidden" if self.hidden else "" if self.confirmed else "unconfirmed"


def read_topics(store: Store) -> list[Topic]:
    """Every topic, the largest first."""
    store.require()
    names, written = _read_names(store), read_descriptions(store, "topic")
    topics = [
        Topic(name=names.get(row["topic_id"]), written=written.get(row["topic_id"]), **row)
        for row in store.read("topics").to_pylist()
    ]
    return sorted(topics, key=lambda topic: (-topic.documents, topic.topic_id))


def shown(topics: Sequence[Topic], axis: Axis) -> list[Topic]:
    """The confirmed topics. A model with no history that is too young to have any shows them all."""
    confirmed = [topic for topic in topics if topic.confirmed]
    return confirmed if confirmed or axis.has_history else list(topics)


def subjects(topics: Sequence[Topic], style: bool = False) -> list[Topic]:
    """Less the topics of style, unless those are asked for."""
    return [topic for topic in topics if style or not topic.is_style]


def shown_as(topics: Sequence[Topic], wanted: Sequence[Topic]) -> dict[int, int]:
    """For each of the `wanted` topics, and each of `topics` that is merged into one, that one's id."""
    own = {topic.topic_id: topic.topic_id for topic in wanted}
    return {topic.topic_id: own[topic.merged_into] for topic in topics if topic.merged_into in own} | own


def find_topic(store: Store, topic_id: int) -> Topic:
    topics = {topic.topic_id: topic for topic in read_topics(store)}
    if not isinstance(topic_id, numbers.Integral) or topic_id not in topics:
        raise UserError(f"The model has no topic {topic_id!r}. `sddm topics MODEL --all` lists the ids.")
    return topics[topic_id]


def find_shown(store: Store, topic_id: int) -> Topic:
    """The topic, or the one that it is merged into."""
    topic = find_topic(store, topic_id)
    return topic if topic.merged_into is None else find_topic(store, topic.merged_into)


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
