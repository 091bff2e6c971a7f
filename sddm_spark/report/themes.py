"""How topics stand to each other: their themes and their lineage."""

from collections.abc import Sequence
from dataclasses import dataclass

from sddm_spark.report.descriptions import Description, Titled, read_descriptions
from sddm_spark.report.text import named
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store


@dataclass(frozen=True)
class Theme(Titled):
    theme_id: int
    label: str
    topics: list[Topic]
    written: Description | None = None
    name: str | None = None


@dataclass(frozen=True)
class Descent:
    """A row of `lineage`."""

    kind: str
    period: str
    parent: Topic
    child: Topic
    part: float
    by_update: bool = False

    @property
    def phrases(self) -> list[Topic | str]:
        """Its sentence in pieces, so that a page can link the topics."""
        when, part = named(self.period), f"{self.part:.0%}"
        if self.by_update:
            verb = " was parted from " if self.kind == "split" else " took in "
            return [self.child, verb, self.parent, f" by the update to {when}."]
        if self.kind == "split":
            return [
                self.child,
                " split from ",
                self.parent,
                f" in {when}, and took {part} of its documents from there.",
            ]
        return [self.parent, " grew into ", self.child, f" in {when}, which now has {part} of its documents."]

    @property
    def sentence(self) -> str:
        return "".join(p if isinstance(p, str) else f"#{p.topic_id} {p.marked_title(60)}" for p in self.phrases)


def read_themes(store: Store, topics: Sequence[Topic]) -> list[Theme]:
    """The themes of these topics, the largest first, each with its topics in the order given."""
    rows = {row["topic_id"]: row for row in store.read("themes").to_pylist()}
    themes: dict[int, Theme] = {}
    written = read_descriptions(store, "theme")
    for topic in topics:
        if row := rows.get(topic.topic_id):
            theme = Theme(row["theme_id"], row["label"], [], written.get(row["theme_id"]))
            themes.setdefault(theme.theme_id, theme).topics.append(topic)
    return sorted(themes.values(), key=lambda theme: -sum(topic.documents for topic in theme.topics))


def read_lineage(store: Store, topics: Sequence[Topic]) -> list[Descent]:
    """The splits and mergers among these topics, in order of time."""
    by_id = {topic.topic_id: topic for topic in topics}
    rows = sorted(store.read("lineage").to_pylist(), key=lambda row: (row["period"], row["child"], row["parent"]))
    return [
        Descent(row["kind"], row["period"], by_id[row["parent"]], by_id[row["child"]], row["part"], row["by_update"])
        for row in rows
        if row["parent"] in by_id and row["child"] in by_id
    ]
