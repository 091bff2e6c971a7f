"""The clearest documents of the topics that the sample has too few of, so that those can be quoted too."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample, combined
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import LEADS, UNIT
from sddm_spark.numerics.geometry import row_maxima
from sddm_spark.topic_model.topics import leading_topics

EXEMPLARS = 3  # of a topic in each period


class Measured(NamedTuple):
    """M documents, and their (M, K) proportions."""

    sample: Sample
    proportions: sp.csr_matrix

    def rows(self, chosen: np.ndarray) -> "Measured":
        return Measured(self.sample[chosen], self.proportions[chosen])


def scarce_topics(state: Hindsight, periods: Collection[str]) -> np.ndarray:
    """(K,) whether the sample has fewer than EXEMPLARS of each topic's documents in these periods, on average."""
    leading = leading_topics(state.proportions, LEADS * UNIT)[state.sample.is_within(periods)]
    return np.bincount(leading + 1, minlength=len(state.topic_ids) + 1)[1:] < EXEMPLARS * len(periods)


def clearest(parts: Sequence[Measured], is_wanted: np.ndarray) -> Measured:
    """In each period, the documents that have most words of the wanted topic that leads them."""
    led = [np.flatnonzero(np.append(is_wanted, False)[leading_topics(p.proportions, LEADS * UNIT)]) for p in parts]
    sample, proportions = together([part.rows(at) for part, at in zip(parts, led, strict=True)])
    leading = leading_topics(proportions, LEADS * UNIT)
    words = row_maxima(proportions) * sample.lengths
    slots = sample.periods * len(is_wanted) + leading
    order = np.lexsort((sample.keys, -words, slots))
    ranks = np.arange(len(order)) - np.searchsorted(slots[order], slots[order])
    best = np.sort(order[ranks < EXEMPLARS])
    return Measured(sample[best], proportions[best])


def together(parts: Sequence[Measured]) -> Measured:
    sample, order = combined([part.sample for part in parts], parts[0].sample.documents.counts.shape[1])
    return Measured(sample, sp.vstack([part.proportions for part in parts], format="csr")[order])
