"""The `descriptions` table: what a language model wrote. It is untrusted text, and is marked wherever it shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sddm_spark.report.text import MAX_NAME, clipped
from sddm_spark.store import Store

MARK = "*"  # follows such a name where there is no room for words
FOOTNOTE = f"{MARK} Named by a language model."
_LONGEST_SENTENCE = 600


@dataclass(frozen=True)
class Description:
    """Its parts are printable, and any may be empty."""

    name: str
    sentence: str
    llm: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Description":
        lengths = {"name": MAX_NAME, "sentence": _LONGEST_SENTENCE, "llm": MAX_NAME}
        return cls(**{column: clipped(row[column] or "", length).strip() for column, length in lengths.items()})


class Titled:
    """A topic or a theme. Its title is the user's name, or else the written one, or else its label."""

    name: str | None
    label: str
    written: Description | None

    @property
    def has_written_title(self) -> bool:
        return not self.name and bool(self.written and self.written.name)

    @property
    def title(self) -> str:
        return self.name or (self.written and self.written.name) or self.label

    def marked_title(self, length: int) -> str:
        """Whatever shows this must add the FOOTNOTE, if `has_written_title`."""
        return clipped(self.title, length) + MARK * self.has_written_title


def description_rows(store: Store, subject: str) -> list[dict[str, Any]]:
    return [row for row in store.read("descriptions").to_pylist() if row["subject"] == subject]


def read_descriptions(store: Store, subject: str) -> dict[int, Description]:
    """Those of each `topic`, or of each `theme`, by its id."""
    return {row[f"{subject}_id"]: Description.of(row) for row in description_rows(store, subject)}
