"""All topics' changes, tested together, with the words and groups that drove them."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.shares import Shares
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import UNIT
from sddm_spark.history.wording import Wording
from sddm_spark.numerics.grouping import places
from sddm_spark.statistics.change_points import ChangePoint, Series, find_changes, looks
from sddm_spark.statistics.false_discovery import q_values
from sddm_spark.statistics.overdispersion import overdispersion

FALSE_CHANGES, FALSE_REWORDINGS = 0.04, 0.01  # the false discovery rates, which add up to one in twenty
THIN = 0.25  # of the usual number of documents, under which a last period is not yet news
FLOOR = 0.3  # of the mean topic's share: what stray words can give to a topic that is not there
DRIVER = 0.1  # the least part of a change that a group must account for, to be named
OUTSIZED = 1.5  # and the least ratio of its change to the other groups'


def find_events(
    hindsight: Hindsight, columns: sp.csr_matrix, curves: Shares, wording: Wording, words: list[str]
) -> list[dict[str, Any]]:
    """Rows of `events`, in which `topic_id` is a position among the series."""
    periods, topics = hindsight.periods, columns.shape[1]
    size = _tested_periods(curves.sizes, periods[-1] == hindsight.open_period)
    if size < 2 or not topics:
        return []
    excess = overdispersion(curves.shares[:size], curves.sources[:size, None] / curves.usual)
    found = []
    for topic in range(topics):
        own = curves.shares[:size, topic], curves.sources[:size] / excess[topic], curves.dispersion[:size, topic]
        series = Series(*own, float(curves.usual[topic]), FLOOR / topics)
        found += [(topic, change) for change in find_changes(series)]
    groups, events, steps = _Groups(hindsight, columns), [], [[0] for _ in range(topics)]
    for (topic, change), q_value in zip(found, q_values([each.p_value for _, each in found], topics), strict=True):
        if q_value <= FALSE_CHANGES:
            low, high = (change.start, change.first), (change.until, change.end)
            if change.after < change.before:
                low, high = high, low
            events.append(
                _dates(periods, change.period, change.earliest, change.latest, change.until)
                | {"topic_id": topic, "kind": change.kind, "before": change.before, "after": change.after}
                | {"q_value": q_value, "importance": _importance(change, high[1] - high[0])}
                | {"words": [words[word] for word in wording.drivers(topic, high, low)]}
                | {"groups": groups.drivers(topic, high, low), "former_words": []}
            )
            steps[topic] += [change.first, change.until]
    level = [(topic, *span) for topic, own in enumerate(steps) for span in list(pairwise([*own, size]))[::2]]
    return events + _rewordings(level, curves, wording, periods, words)


def _tested_periods(sizes: np.ndarray, is_open: bool) -> int:
    size = len(sizes) - is_open
    while size > 1 and sizes[size - 1] < THIN * np.median(sizes[max(size - 7, 0) : size - 1]):
        size -= 1
    return size


def _importance(change: ChangePoint, lasting: int) -> float:
    """The change on the scale of square roots, so that small topics can be news; more if it lasts, less if unsure."""
    sureness = min(-math.log10(max(change.p_value, 1e-12)) / 12, 1)
    return abs(math.sqrt(change.after) - math.sqrt(change.before)) * (1 + math.log(lasting) / 4) * (1 + sureness) / 2


def _dates(periods: list[str], *positions: int) -> dict[str, str]:
    return {name: periods[at] for name, at in zip(("period", "earliest", "latest", "until"), positions, strict=True)}


def _rewordings(
    stretches: list[tuple[int, int, int]], curves: Shares, wording: Wording, periods: list[str], words: list[str]
) -> list[dict[str, Any]]:
    """In each (topic, start, end) over which the share held."""
    tried = looks(len(periods))
    found = [(at[0], shift) for at in stretches for shift in wording.rewordings(*at, FALSE_REWORDINGS / tried)]
    corrected, events = q_values([shift.p_value * tried for _, shift in found], len(stretches)), []
    for (topic, shift), q_value in zip(found, corrected, strict=True):
        if q_value <= FALSE_REWORDINGS:
            spans = slice(shift.start, shift.period), slice(shift.period, shift.end)
            before, after = (np.average(curves.shares[span, topic], weights=curves.sources[span]) for span in spans)
            came, went = ([words[word] for word in ids] for ids in (shift.came, shift.went))
            events.append(
                _dates(periods, shift.period, shift.earliest, shift.latest, shift.period)
                | {"topic_id": topic, "kind": "reworded", "before": float(before), "after": float(after)}
                | {"q_value": q_value, "importance": shift.size * math.sqrt(after) / 2}
                | {"words": came, "former_words": went, "groups": []}
            )
    return events


class _Groups:
    def __init__(self, hindsight: Hindsight, columns: sp.csr_matrix) -> None:
        totals = hindsight.totals
        self._names = sorted({group for _, group in totals.cells})
        self._groups = places([group for _, group in totals.cells], self._names)
        self._periods = places([period for period, _ in totals.cells], hindsight.periods)
        self._lengths, self._words = totals.lengths, (totals.words @ columns).tocsc()

    def drivers(self, topic: int, high: tuple[int, int], low: tuple[int, int]) -> list[str]:
        """The groups that account for much of the difference, and for more than their size would; the largest first.

        A change that all groups share alike has none.
        """
        entries = slice(*self._words.indptr[topic : topic + 2])
        cells, words = self._words.indices[entries], self._words.data[entries] / UNIT

        def parts(start: int, end: int) -> tuple[np.ndarray, np.ndarray]:
            """Each group's words on the topic, and in all, as parts of these periods' words."""
            first, last = np.searchsorted(self._periods, (start, end))
            inside, whole = (cells >= first) & (cells < last), self._lengths[first:last].sum()
            own = np.bincount(self._groups[cells[inside]], words[inside], len(self._names))
            return own / whole, np.bincount(self._groups[first:last], self._lengths[first:last], len(own)) / whole

        (above, sizes), (below, _) = parts(*high), parts(*low)
        part = np.maximum(above - below, 0) / max(np.maximum(above - below, 0).sum(), 1e-12)
        stands_out = part * (1 - sizes) > OUTSIZED * sizes * (1 - part)
        order = np.argsort(-part, kind="stable")[:5]
        return [self._names[group] for group in order if part[group] > DRIVER and stands_out[group]]
