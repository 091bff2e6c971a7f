"""Running totals over each topic's trajectory, from which the forward account's `topics` table is made."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import pyarrow as pa

from sddm_spark.numerics.top_words import TOP_WORDS
from sddm_spark.tables import SCHEMAS, SUBJECT

COLUMNS = ["topic_id", "period", "share", "documents", "top_words"]
LABEL_WORDS = 3


@dataclass(slots=True)
class _Totals:
    first_period: str
    last_period: str = ""
    peak_period: str = ""
    peak_share: float = -1.0
    active_periods: int = 0
    documents: float = 0.0
    words: Counter[str] = field(default_factory=Counter)
    top_words: list[str] = field(default_factory=list)


class TopicTotals:
    def __init__(self) -> None:
        self._totals: dict[int, _Totals] = {}
        self._last_period = ""

    def status(self, topic_id: int) -> str:
        """Of a topic that is active in the next period. A period without documents interrupts no trajectory."""
        if topic_id not in self._totals:
            return "born"
        return "active" if self._totals[topic_id].last_period == self._last_period else "returned"

    def add(self, trajectories: pa.Table) -> None:
        """Take in rows of `trajectories`, in order of period."""
        for batch in trajectories.select(COLUMNS).to_batches(10_000):
            for topic, period, share, documents, words in zip(*batch.to_pydict().values(), strict=True):
                totals = self._totals.setdefault(topic, _Totals(period))
                totals.last_period = self._last_period = period
                totals.active_periods += 1
                totals.documents += documents
                totals.top_words = []
                if share > totals.peak_share:
                    totals.peak_period, totals.peak_share = period, share
                for rank, word in enumerate(words):
                    totals.words[word] += (documents + 0.01) / (rank + 2)

    def last_periods(self) -> dict[int, str]:
        return {topic: totals.last_period for topic, totals in self._totals.items()}

    def table(self, confirmed: Collection[int]) -> pa.Table:
        for totals in self._totals.values():
            totals.top_words = totals.top_words or [word for word, _ in totals.words.most_common(TOP_WORDS)]
        ids, trusted = sorted(self._totals), set(confirmed)
        labels = labelled({topic: self._totals[topic].top_words for topic in self._by_rank(trusted)})
        given = {"topic_id": ids, "label": [labels[topic] for topic in ids], "confirmed": [i in trusted for i in ids]}
        given |= {"merged_into": [None] * len(ids), "hidden": [False] * len(ids), "kind": [SUBJECT] * len(ids)}
        columns = {
            name: given[name] if name in given else [getattr(self._totals[topic], name) for topic in ids]
            for name in SCHEMAS["topics"].names
        }
        return pa.table(columns, SCHEMAS["topics"])

    def _by_rank(self, confirmed: set[int]) -> list[int]:
        return sorted(self._totals, key=lambda topic: (topic not in confirmed, -self._totals[topic].documents, topic))


def labelled(top_words: dict[int, list[str]]) -> dict[int, str]:
    """Each topic's first words. Where an earlier topic's label has two of them, its own next word comes in."""
    labels: dict[int, str] = {}
    pairs: set[frozenset[str]] = set()
    taken: set[str] = set()
    for topic, words in top_words.items():
        chosen: list[str] = []
        for word in words:
            if len(chosen) < LABEL_WORDS and not any(
                frozenset((word, other)) in pairs or _are_forms(word, other) for other in chosen
            ):
                chosen.append(word)
        chosen += [word for word in words if word not in chosen][: LABEL_WORDS - len(chosen)]
        pairs.update(frozenset((word, other)) for word in chosen for other in chosen if word < other)
        label = " ".join(chosen)
        labels[topic] = f"{label} ({topic})" if label in taken else label
        taken.add(label)
    return labels


def _are_forms(word: str, other: str) -> bool:
    """Whether one is the other with a short ending, as "tax" and "taxes" are."""
    return abs(len(word) - len(other)) <= 2 and (word.startswith(other) or other.startswith(word))
