"""All that a model keeps in order to bring its history up to date without the old documents."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample
from sddm_spark.history.totals import Totals
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.settings.run import FALSE_ALARMS
from sddm_spark.topic_model.topics import Topics

Anchors = dict[int, list[list[int]]]


@dataclass
class Hindsight:
    """The measurements of T periods by K topics, whose ids are `topic_ids`.

    Attributes:
        topics: those that were learned, in order of id.
        proportions: (M, K) of the sample's documents, times `totals.UNIT`.
        imputation_variance: (T, K) what shares have gained by being corrected from the sample, or by founding a topic.
        anchors, guide_counts: the guides' terms as word ids, by topic id, and their (G, V) word counts.
        found_tiny: the ids of the topics that were tiny when the search found them.
        joined: for each topic that is part of another, the other's id. One that is still measured is a wording of it.
        judged: the ids that have been weighed for a place among the topics, or have had one.
        fitted_from, learned_from: how many documents the model had at its first fit, and when they were all last
            searched for topics.
        learned_part: the part of the sample from which the topics have their words.
        open_period: the last period, if it had not ended when it was added.
        unmeasured: the committed periods that are not among the T.
        announced: (topic or theme, kind, first period, last period, share) of each event that a run has reported.
        false_alarms: the setting, as the last run had it.
        revisions: the splits and merges that updates have made, as rows of `lineage`.
        style: the ids of the shown topics that were judged to be style; None if none has been judged.
        themes: their number, if a user has chosen it.
    """

    sums: TrajectorySums
    topics: Topics
    sample: Sample
    proportions: sp.csr_matrix
    totals: Totals
    imputation_variance: np.ndarray
    anchors: Anchors = field(default_factory=dict)
    guide_counts: sp.csr_matrix | None = None
    found_tiny: list[int] = field(default_factory=list)
    joined: dict[int, int] = field(default_factory=dict)
    judged: list[int] = field(default_factory=list)
    fitted_from: int = 0
    learned_from: int = 0
    learned_part: float = 1.0
    open_period: str = ""
    unmeasured: list[str] = field(default_factory=list)
    announced: list[list] = field(default_factory=list)
    false_alarms: float = FALSE_ALARMS
    revisions: list[dict[str, Any]] = field(default_factory=list)
    style: list[int] | None = None
    themes: int | None = None

    @property
    def periods(self) -> list[str]:
        return list(self.sample.rates)

    @property
    def topic_ids(self) -> np.ndarray:
        return np.sort(np.r_[self.topics.ids, list(self.anchors)].astype(np.int32))

    @property
    def learned_proportions(self) -> sp.csr_matrix:
        """The columns of `topics`, without the guides'."""
        return self.proportions[:, np.searchsorted(self.topic_ids, self.topics.ids)]

    def resolved(self, topic_id: int) -> int:
        """The topic that this one is now part of."""
        while topic_id in self.joined:
            topic_id = self.joined[topic_id]
        return topic_id
