"""All that a model keeps in order to bring its history up to date without the old documents."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.documents import Topics
from sddm_spark.history.sample import Sample
from sddm_spark.history.totals import Totals

FIRST_GUIDE = 100_000  # ids from here on are not the matcher's
FIRST_THIN = FIRST_GUIDE + 1000  # a topic that no partition showed has this id plus that of its first word


@dataclass
class Seeds:
    """What the forward account says of the topics, through the period `through`.

    Attributes:
        counts: (ids, V) int64: each topic's heaviest words in each period, weighted by its documents, and summed.
        confirmed: the ids that the matcher has confirmed.
    """

    counts: sp.csr_matrix = field(default_factory=lambda: sp.csr_matrix((0, 0), dtype=np.int64))
    confirmed: list[int] = field(default_factory=list)
    through: str = ""


@dataclass
class Hindsight:
    """The measurements of T periods by K topics, whose ids are `topic_ids`.

    Attributes:
        topics: those of the yardstick that were learned.
        anchors, guide_counts: the guides' terms as word ids, by topic id, and their (G, V) word counts.
        joined: for each topic that was found to be part of another, the other's id.
        judged: the ids that have been weighed for a place in the yardstick, or have had one.
        learned_from: how many documents the model had when the yardstick was last learned afresh.
        learned_part: the part of the sample that it was learned from.
        proportions: (M, K) of the sample's documents, times `totals.UNIT`.
        doubt: (T, K) the variance that shares have gained by being corrected from the sample.
        open_period: the last period, if it had not ended when it was added.
        unmeasured: the committed periods that are not among the T.
        announced: (topic id, kind, first period, last period) of each event that a run has reported.
    """

    seeds: Seeds
    topics: Topics
    sample: Sample
    proportions: sp.csr_matrix
    totals: Totals
    doubt: np.ndarray
    anchors: dict[int, list[list[int]]] = field(default_factory=dict)
    guide_counts: sp.csr_matrix | None = None
    joined: dict[int, int] = field(default_factory=dict)
    judged: list[int] = field(default_factory=list)
    learned_from: int = 0
    learned_part: float = 1.0
    open_period: str = ""
    unmeasured: list[str] = field(default_factory=list)
    announced: list[list] = field(default_factory=list)

    @property
    def periods(self) -> list[str]:
        return list(self.sample.rates)

    @property
    def topic_ids(self) -> np.ndarray:
        return np.sort(np.r_[self.topics.ids, list(self.anchors)].astype(np.int32))

    def resolved(self, topic_id: int) -> int:
        """The topic that this one is now part of."""
        while topic_id in self.joined:
            topic_id = self.joined[topic_id]
        return topic_id
