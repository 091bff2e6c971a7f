"""What a user has merged, hidden or marked, and so which topic each one is shown as."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.tables import SCHEMAS, STYLE, SUBJECT, UNEXPLAINED


class Edit(NamedTuple):
    """One topic's row of `edits`. With neither set, it keeps the topic apart from the guide that would take it."""

    merged_into: int | None = None
    hidden: bool = False


@dataclass(frozen=True)
class Edits:
    """A model's merges and hidden topics. Each change gives a new one, or raises UserError.

    Attributes:
        measured: the topics that have their own measurements.
        joined: topics that the model made part of another, which cannot be undone.
        guided: topics that are shown as part of the guide to the same subject, unless they have an edit.
        rows: the user's merges and hidings.
        style: topics that the model took for style.
        marks: the kinds that the user has given.
    """

    measured: Collection[int]
    joined: Mapping[int, int]
    guided: Mapping[int, int]
    rows: Mapping[int, Edit]
    style: Collection[int] = ()
    marks: Mapping[int, str] = field(default_factory=dict)

    @staticmethod
    def rows_of(table: pa.Table) -> dict[int, Edit]:
        """`hidden` is null in the row of a topic that is only marked."""
        rows = [row for row in table.to_pylist() if row["hidden"] is not None or row["kind"] is None]
        return {row["topic_id"]: Edit(row["merged_into"], bool(row["hidden"])) for row in rows}

    @staticmethod
    def marks_of(table: pa.Table) -> dict[int, str]:
        return {row["topic_id"]: row["kind"] for row in table.to_pylist() if row["kind"]}

    def table(self) -> pa.Table:
        edits = {topic: edit._asdict() for topic, edit in self.rows.items()}
        rows = [
            {"topic_id": topic, "kind": self.marks.get(topic), **edits.get(topic, {})}
            for topic in sorted({*self.rows, *self.marks})
        ]
        return pa.Table.from_pylist(rows, SCHEMAS["edits"])

    def root(self, topic: int) -> int:
        """The measured topic at the end of this one's merges, or itself."""
        chain = self._chain(topic)
        if (back := self._target(chain[-1])) is not None:  # the model's joins and the user's have made a ring
            ring = chain[chain.index(back) :]
            return min((member for member in ring if member in self.measured), default=topic)
        return next((member for member in reversed(chain) if member in self.measured), topic)

    def is_hidden(self, topic: int) -> bool:
        return self.rows.get(topic, Edit()).hidden

    def kind(self, topic: int) -> str:
        root = self.root(topic)
        return self.marks.get(root, STYLE if root in self.style else SUBJECT)

    def shown_as(self, topic: int) -> int:
        root = self.root(topic)
        return root if root in self.measured and not self.is_hidden(root) else UNEXPLAINED

    def merge(self, topic: int, into: int) -> "Edits":
        self._require(topic)
        self._require(into)
        if topic == into:
            raise UserError(f"Topic {topic} cannot be merged into itself. Name another topic to merge it into.")
        if (root := self.root(topic)) != topic and into in self._chain(topic):
            return self
        if topic in self._chain(into):
            raise UserError(f"Topic {into} is merged into topic {topic}, so this would make a cycle. Unmerge it first.")
        if root != topic:
            raise UserError(f"Topic {topic} is already merged into topic {root}. Unmerge it first.")
        for hidden in filter(self.is_hidden, (topic, self.root(into))):
            raise UserError(f"Topic {hidden} is hidden. Unhide it first.")
        return self._with(topic, Edit(merged_into=into))

    def unmerge(self, topic: int) -> "Edits":
        self._require(topic)
        if self.root(topic) == topic:
            parts = ", ".join(str(other) for other in sorted(self.measured) if self.root(other) == topic != other)
            cure = f"Unmerge one of those that are merged into it: {parts}." if parts else "There is nothing to undo."
            raise UserError(f"Topic {topic} is not merged into another. {cure}")
        return self._with(topic, Edit())

    def hide(self, topic: int) -> "Edits":
        self.require_own(topic, "Hide")
        return self._with(topic, Edit(hidden=True))

    def unhide(self, topic: int) -> "Edits":
        self._require(topic)
        if (root := self.root(topic)) != topic:
            raise UserError(f"Topic {topic} is not hidden, but merged into topic {root}. Unmerge it to show it.")
        if not self.is_hidden(topic):
            raise UserError(f"Topic {topic} is not hidden. There is nothing to undo.")
        return self._with(topic, Edit())

    def mark(self, topic: int, kind: str) -> "Edits":
        if kind not in (SUBJECT, STYLE):
            raise UserError(f"A topic's kind is {SUBJECT!r} or {STYLE!r}, not {kind!r}.")
        self.require_own(topic, "Mark")
        return replace(self, marks={**self.marks, topic: kind})

    def require_own(self, topic: int, verb: str) -> None:
        """Refuse a topic that is not measured, or that is part of another."""
        self._require(topic)
        if (root := self.root(topic)) != topic:
            raise UserError(f"Topic {topic} is merged into topic {root}. {verb} that one, or unmerge this one first.")

    def _require(self, topic: int) -> None:
        if topic in self.measured:
            return
        if topic in self.joined:
            raise UserError(
                f"The model found topic {topic} to be part of topic {self.root(topic)}, and measures them as one. "
                "To tell them apart, --split that one, or follow this one with --guide."
            )
        raise UserError(
            f"Topic {topic} is unconfirmed, so it has no share to edit. `sddm topics MODEL` lists the rest."
        )

    def _with(self, topic: int, edit: Edit) -> "Edits":
        """An edit that says what would hold anyway is not kept, so that undoing leaves no trace."""
        rows = {other: row for other, row in self.rows.items() if other != topic}
        return replace(self, rows=rows if edit == Edit(self.guided.get(topic)) else rows | {topic: edit})

    def _target(self, topic: int) -> int | None:
        if topic in self.joined and topic not in self.measured:
            return self.joined[topic]
        return self.rows[topic].merged_into if topic in self.rows else self.guided.get(topic)

    def _chain(self, topic: int) -> list[int]:
        chain = [topic]
        while (target := self._target(chain[-1])) is not None and target not in chain:
            chain.append(target)
        return chain
