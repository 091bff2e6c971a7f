"""What a period's documents say of its topics' shares and examples, in a form that adds up in any order."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.text import arrays
from sddm_spark.topic_model.online import Usage

COLUMNS = ["period", "group", "id", "words", "excerpt"]  # of the documents
EXAMPLES = 3
_CANDIDATES = 4 * EXAMPLES  # some may be copies of others
_SHORT = 10  # words added to each document's length, so that a very short one is not the best example


@dataclass(frozen=True)
class PeriodUsage:
    """
    Attributes:
        words, documents: (G, K) as in `Usage`, for the period's groups and these topics.
        candidates: for each topic id, its best documents as (-score, id, group, excerpt), best first.
    """

    topic_ids: np.ndarray
    words: np.ndarray
    documents: np.ndarray
    candidates: dict[int, list[tuple[float, str, str, str | None]]]

    def __add__(self, other: "PeriodUsage") -> "PeriodUsage":
        candidates = {
            topic: _best(self.candidates.get(topic, []) + other.candidates.get(topic, []))
            for topic in self.candidates | other.candidates
        }
        return PeriodUsage(self.topic_ids, self.words + other.words, self.documents + other.documents, candidates)

    def examples(self, topic_id: int) -> list[tuple[float, str, str, str | None]]:
        """A topic's best documents, without repeats of an id or an excerpt."""
        chosen: list[tuple[float, str, str, str | None]] = []
        for score, name, group, excerpt in self.candidates.get(topic_id, []):
            if not any(name == other[1] or (excerpt and excerpt == other[3]) for other in chosen):
                chosen.append((-score, name, group, excerpt))
        return chosen[:EXAMPLES]


def group_numbers(rows: pa.RecordBatch, groups: list[str]) -> np.ndarray:
    names = arrays.from_strings(groups).cast(rows.column("group").type)
    return arrays.numbers(pc.index_in(rows.column("group"), names), np.int32)


def period_usage(rows: pa.RecordBatch, usage: Usage, topic_ids: np.ndarray, groups: int) -> PeriodUsage:
    scores = np.round(usage.proportion * usage.length / (usage.length + _SHORT), 6)
    order = np.lexsort((-scores, usage.leading))
    leading = usage.leading[order]
    first, after = np.searchsorted(leading, leading), np.searchsorted(leading, leading, "right")
    # All that tie with the last candidate are kept, since their ids decide.
    best = order[scores[order] >= scores[order][np.minimum(first + _CANDIDATES, after) - 1]]
    details = [rows.column(name).take(arrays.from_numbers(best)).to_pylist() for name in ("id", "group", "excerpt")]
    candidates: dict[int, list] = {}
    for topic, *entry in zip(topic_ids[usage.leading[best]].tolist(), (-scores[best]).tolist(), *details, strict=True):
        candidates.setdefault(topic, []).append(tuple(entry))
    missing = (0, groups - len(usage.words)), (0, 0)
    kept = {topic: _best(entries) for topic, entries in candidates.items()}
    return PeriodUsage(topic_ids, np.pad(usage.words, missing), np.pad(usage.documents, missing), kept)


def _best(entries: list) -> list:
    return sorted(entries, key=lambda entry: (*entry[:3], entry[3] or ""))[:_CANDIDATES]
