"""Which words a topic's documents use in each period: what drove a change, and whether the words themselves changed."""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.sample import Sample
from sddm_spark.numerics.jit import compiled

WORDS = 120  # of each topic that are followed
MOST_SPANS = 400  # a longer stream's periods are pooled into this many
SHOWN = 6
SMALLEST_SHIFT = 0.12  # of a topic's words, that must clearly have moved for it to be reworded
_CLEARLY = 3.0  # standard deviations


class Rewording(NamedTuple):
    period: int
    earliest: int
    latest: int
    shift: float
    p_value: float
    words: list[int]


class Wording:
    """In how many sources each of J topics' words occurs in each period, among the documents that the topic leads.

    Args:
        leading: (M,) each of the sample's documents' topic, or -1.
        words: each topic's word ids to follow.
    """

    def __init__(self, sample: Sample, leading: np.ndarray, words: list[np.ndarray], background: np.ndarray) -> None:
        counts, periods = sample.documents.counts, len(sample.rates)
        self._words, self._background, self._stride = words, background, -(-periods // MOST_SPANS)
        slots = np.zeros((len(words), counts.shape[1]), np.uint8)
        for topic, own in enumerate(words):
            slots[topic, own] = 1 + np.arange(len(own))
        spans = (sample.periods // self._stride).astype(np.int64)
        self._uses = np.zeros((len(words), -(-periods // self._stride), WORDS + 1), np.int32)
        rows = counts.indptr.astype(np.int64), counts.indices.astype(np.int32, copy=False)
        _count(*rows, leading.astype(np.int64), spans, sample.units, slots, self._uses)
        self._lengths = np.bincount(spans, sample.lengths, self._uses.shape[1])

    def drivers(self, topic: int, high: tuple[int, int], low: tuple[int, int]) -> list[int]:
        """The words that are most in excess in the `high` periods, favouring those that are rare elsewhere."""
        own = self._words[topic]
        excess = self._rates(topic, *high) - self._rates(topic, *low)
        order = np.argsort(excess * np.log(np.maximum(self._background[own], 1e-9)), kind="stable")[:SHOWN]
        return own[order[excess[order] > 0] if (excess > 0).any() else slice(SHOWN)].tolist()

    def rewording(self, topic: int, start: int, end: int) -> Rewording | None:
        """The date between these periods at which the topic's words differ most, if they differ much."""
        first = -(-start // self._stride)
        uses = np.cumsum(self._uses[topic, first : end // self._stride, 1:], axis=0, dtype=np.float32)
        totals = uses.sum(axis=1, keepdims=True)
        if len(uses) < 2 or totals[-1, 0] < WORDS:
            return None
        part = totals[:-1] / totals[-1]
        # Squared deviations from an even split; the added one keeps rare words from looking sure.
        deviations = (uses[:-1] - part * uses[-1]) ** 2 / (part * (1 - part) * uses[-1] + 1)
        fits = deviations.sum(axis=1)
        cut = int(fits.argmax())
        before, after = uses[cut].astype(float), (uses[-1] - uses[cut]).astype(float)
        moved = np.flatnonzero(deviations[cut] > _CLEARLY**2)
        if len(moved) < 3:
            return None
        difference = (after / after.sum() - before / before.sum())[moved]
        if (shift := float(np.abs(difference).sum()) / 2) < SMALLEST_SHIFT:
            return None
        share = float(part[cut, 0])
        gain = _log_ratios(before[moved], after[moved], share).max()
        # Words of one document move together, so the dates' fits are scaled to those of the surest word.
        possible = np.flatnonzero(fits >= fits[cut] * (1 - 3 / max(gain, 3)))
        dates = [(first + 1 + int(at)) * self._stride for at in (cut, possible[0], possible[-1])]
        risen = np.argsort(-difference, kind="stable")[: max(1, min(SHOWN, int((difference > 0).sum())))]
        p_value = math.erfc(math.sqrt(gain)) * WORDS
        return Rewording(dates[0], dates[1], dates[2], shift, p_value, self._words[topic][moved[risen]].tolist())

    def _rates(self, topic: int, start: int, end: int) -> np.ndarray:
        spans = slice(start // self._stride, -(-end // self._stride))
        return self._uses[topic, spans, 1 : len(self._words[topic]) + 1].sum(axis=0) / max(
            self._lengths[spans].sum(), 1
        )


def leading_topics(proportions: sp.csr_matrix, least: float) -> np.ndarray:
    """(M,) each row's largest column, or -1 if it has none of at least `least`."""
    leading = np.full(proportions.shape[0], -1)
    lengths = np.diff(proportions.indptr)
    filled = np.flatnonzero(lengths)
    if len(filled):
        size = proportions.shape[1]
        coded = proportions.data.astype(np.int64) * size + (size - 1 - proportions.indices)
        value, column = np.divmod(np.maximum.reduceat(coded, proportions.indptr[filled]), size)
        leading[filled] = np.where(value >= least, size - 1 - column, -1)
    return leading


def _log_ratios(before: np.ndarray, after: np.ndarray, share: float) -> np.ndarray:
    total = before + after
    sides = (before, share * total), (after, (1 - share) * total)
    return sum(seen * np.log(np.maximum(seen, 1e-9) / expected) for seen, expected in sides)  # type: ignore[return-value]


@compiled
def _count(
    indptr: np.ndarray,
    indices: np.ndarray,
    leading: np.ndarray,
    spans: np.ndarray,
    units: np.ndarray,
    slots: np.ndarray,
    uses: np.ndarray,
) -> None:
    counted_for = np.zeros((uses.shape[0], uses.shape[2]), np.int64)
    for d in range(len(leading)):
        if leading[d] >= 0:
            own, seen, row = slots[leading[d]], counted_for[leading[d]], uses[leading[d], spans[d]]
            for i in range(indptr[d], indptr[d + 1]):
                slot = own[indices[i]]
                row[slot] += seen[slot] != units[d] + 1
                seen[slot] = units[d] + 1
