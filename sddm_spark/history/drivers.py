"""What a change in a topic's share was made of: its words, its sources and its groups."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT
from sddm_spark.numerics.geometry import largest, row_of
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.topic_model.bursts import find_bursts

ABOUT = 0.1  # the least proportion with which a document's words count toward a topic's
MOST_READ = 300  # documents on each side of a change
SHORT_LIFE = 4  # periods
KEPT_WORDS = 40
DRIVER = 0.1  # the least part of a change that a group must account for, to be named
OUTSIZED = 1.5  # and the least ratio of its change to the other groups'


class GroupParts(NamedTuple):
    """(G,) each group's words on a topic, and in all, as parts of some periods' words."""

    on_topic: np.ndarray
    sizes: np.ndarray


class Drivers:
    """For the series that the (K, J) ones of `columns` add up. `high` and `low` are the periods on a change's sides."""

    def __init__(self, hindsight: Hindsight, columns: sp.csr_matrix) -> None:
        self._sample, self._background = hindsight.sample, np.maximum(hindsight.topics.background, 1e-9)
        self._lengths, self._proportions = self._sample.lengths, (hindsight.proportions @ columns).T.tocsr()
        self._proportions.sort_indices()
        self._sources = np.unique(self._sample.documents.sources, return_inverse=True)[1]
        self._starts = np.searchsorted(self._sample.periods, np.arange(len(hindsight.periods) + 1))
        self._running_words = np.r_[0, np.cumsum(self._lengths)][self._starts]
        totals = hindsight.totals
        self._names = sorted({group for _, group in totals.cells})
        self._cell_groups = places([group for _, group in totals.cells], self._names)
        self._cell_periods = places([period for period, _ in totals.cells], hindsight.periods)
        self._cell_lengths, self._cell_words = totals.lengths, (totals.words @ columns).T.tocsr()

    def words(self, topic: int, high: slice, low: slice) -> dict[int, float]:
        """The ids of the words that the topic's documents have in excess, the most telling first, with their weights.

        A word's weight is its excess, times the log of how much commoner it is in those documents than in all.
        """
        (above, documents), (below, _) = self._word_rates(topic, high), self._word_rates(topic, low)
        words = np.flatnonzero((above > below) & (documents > 1))
        lift = above[words] / above.sum() / self._background[words]
        weights = (above - below)[words] * np.log(np.maximum(lift, 1))
        best = largest(weights, KEPT_WORDS)
        best = best[np.argsort(-weights[best], kind="stable")]
        return dict(zip(words[best].tolist(), weights[best].tolist(), strict=True))

    def bursts(self, period: int, topics: int, level: float) -> dict[int, tuple[float, float]]:
        """For each of the first `topics` series that has most of some burst of a word in this period: the burst's
        p-value, and the share that its documents give to the series."""
        first, end = self._starts[period : period + 2]
        found: dict[int, tuple[float, float]] = {}
        for rows, p_value in find_bursts(self._sample.dated, np.arange(first, end), np.arange(first), level):
            words = self._proportions[:topics, rows] @ self._lengths[rows] / UNIT
            share = float(words.max()) / self._sampled_words(slice(period, period + 1))
            found.setdefault(int(words.argmax()), (p_value, share))
        return found

    def design_effects(self) -> np.ndarray:
        """(J,) the factor by which sources that span a few periods widen a stretch's variance (Kish, 1965).

        One that lasts longer is mostly on both sides of a change, and so cancels out.
        """
        units, sources = self._sample.units, self._sources
        if sources.max(initial=-1) == units.max(initial=-1):
            return np.ones(self._proportions.shape[0])
        lives = np.bincount(sources[np.unique(units, return_index=True)[1]])
        sources = np.where(lives[sources] <= SHORT_LIFE, sources, len(lives) + units)
        whole, by_period = self._squared_sums(sources), self._squared_sums(units)
        return np.divide(whole, by_period, out=np.ones(len(whole)), where=by_period > 0)

    def largest_source(self, topic: int, high: slice, low: slice) -> float:
        """The part of the change that one source gives, at most."""
        (rows, above), (other_rows, below) = self._parts(topic, high), self._parts(topic, low)
        changes = np.bincount(self._sources[np.r_[rows, other_rows]], np.r_[above, -below])
        return float(changes.max() / whole) if (whole := above.sum() - below.sum()) > 0 else 0.0

    def by_group(self, topic: int, span: slice) -> GroupParts:
        cells, words = row_of(self._cell_words, topic)
        first, last = np.searchsorted(self._cell_periods, (span.start, span.stop))
        inside, lengths, count = (cells >= first) & (cells < last), self._cell_lengths[first:last], len(self._names)
        on_topic = np.bincount(self._cell_groups[cells[inside]], words[inside] / UNIT, count)
        sizes = np.bincount(self._cell_groups[first:last], lengths, count)
        return GroupParts(on_topic / lengths.sum(), sizes / lengths.sum())

    def groups(self, topic: int, high: slice, low: slice) -> list[str]:
        """The groups that account for much of the difference, and for more than their size would; the largest first.

        A change that all groups share alike has none.
        """
        (above, sizes), (below, _) = self.by_group(topic, high), self.by_group(topic, low)
        part = np.maximum(above - below, 0) / max(np.maximum(above - below, 0).sum(), 1e-12)
        stands_out = part * (1 - sizes) > OUTSIZED * sizes * (1 - part)
        order = np.argsort(-part, kind="stable")[:5]
        return [self._names[group] for group in order if part[group] > DRIVER and stands_out[group]]

    def _squared_sums(self, sets: np.ndarray) -> np.ndarray:
        """(J,) the sum of the squares of each series' words in these (M,) sets of documents."""
        sums = self._proportions @ summing(sets, int(sets.max()) + 1, self._lengths / UNIT).T
        return np.array([words @ words for words in np.split(sums.data, sums.indptr[1:-1])])

    def _documents(self, topic: int, span: slice) -> tuple[np.ndarray, np.ndarray]:
        """The sample's rows in these periods that have some of the topic, and their proportions."""
        rows, proportions = row_of(self._proportions, topic)
        inside = slice(*np.searchsorted(rows, self._starts[[span.start, span.stop]].astype(rows.dtype)))
        return rows[inside], proportions[inside] / UNIT

    def _sampled_words(self, span: slice) -> int:
        return max(int(self._running_words[span.stop] - self._running_words[span.start]), 1)

    def _parts(self, topic: int, span: slice) -> tuple[np.ndarray, np.ndarray]:
        """Those rows, and what each adds to the topic's share."""
        rows, proportions = self._documents(topic, span)
        return rows, proportions * self._lengths[rows] / self._sampled_words(span)

    def _word_rates(self, topic: int, span: slice) -> tuple[np.ndarray, np.ndarray]:
        """(V,) the topic's documents that have each word: over the periods' words, and as counted."""
        rows, proportions = self._documents(topic, span)
        about = np.flatnonzero(proportions >= ABOUT)
        read = about[:: len(about) // MOST_READ + 1]
        counts, scale = self._sample.documents.counts[rows[read]], len(about) / max(len(read), 1)
        weights = np.repeat(proportions[read] * scale / self._sampled_words(span), np.diff(counts.indptr))
        width = counts.shape[1]
        return np.bincount(counts.indices, weights, width), np.bincount(counts.indices, minlength=width)
