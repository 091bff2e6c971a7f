"""All topics' changes, tested together, with what drove each and the story that it is part of."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.caveats import Caveats
from sddm_spark.history.drivers import Drivers
from sddm_spark.history.shares import Shares
from sddm_spark.history.state import Hindsight
from sddm_spark.history.stories import Move, story_numbers, together
from sddm_spark.history.wording import SHOWN, Wording
from sddm_spark.statistics.change_points import RECENT, ChangePoint, Series, find_changes, looks, recent_change
from sddm_spark.statistics.false_discovery import q_values_within
from sddm_spark.statistics.overdispersion import wander

# The false discovery rates. With that of the last periods, which is a setting, they add up to one in twenty.
FALSE_CHANGES, FALSE_REWORDINGS = 0.025, 0.005
THIN = 0.25  # of the usual number of documents, under which a last period is not yet news
FLOOR = 0.3  # of the mean topic's share: what stray words can give to a topic that is not there

Row = dict[str, Any]
Tested = tuple[int, ChangePoint, float]  # a series, its change, and the q-value


def find_events(
    hindsight: Hindsight, columns: sp.csr_matrix, curves: Shares, wording: Wording | None, words: list[str]
) -> list[Row]:
    """Rows of `events`, in which `topic_id` is a position among the series. Rewordings need a `wording`."""
    periods, topics = hindsight.periods[: tested_periods(hindsight)], columns.shape[1]
    if len(periods) < 2 or not topics:
        return []
    is_guide = np.isin(hindsight.topic_ids, list(hindsight.anchors)) @ columns > 0
    tested = _tested_changes(_series(curves, len(periods), topics), _weights(is_guide), hindsight.false_alarms)
    events = list(_changes(tested, periods, curves, Drivers(hindsight, columns), words)) if tested else []
    if wording:
        rewordings = _rewordings(_level_stretches(tested, topics, len(periods)), curves, wording, periods, words)
        events += [row | {"story": len(tested) + place} for place, row in enumerate(rewordings)]
    return events


def tested_periods(hindsight: Hindsight) -> int:
    """How many there are, less those at the end that are thin or have not ended."""
    totals = hindsight.totals
    sizes = np.bincount(np.unique([period for period, _ in totals.cells], return_inverse=True)[1], totals.sizes)
    size = len(sizes) - (hindsight.periods[-1] == hindsight.open_period)
    while size > 1 and sizes[size - 1] < THIN * np.median(sizes[max(size - 7, 0) : size - 1]):
        size -= 1
    return size


def _series(curves: Shares, size: int, topics: int) -> list[Series]:
    shares, sources = curves.shares[:size, :topics], curves.sources[:size, None] / curves.excess[:topics]
    slow = wander(shares, sources / curves.usual[:topics])
    return [
        Series(shares[:, j], sources[:, j], curves.dispersion[:size, j], float(curves.usual[j]), FLOOR / topics, slow)
        for j in range(topics)
    ]


def _weights(is_guide: np.ndarray) -> np.ndarray:
    """(J,) with a mean of one. The guides, which users have asked about, share half of the false alarms."""
    guides = np.count_nonzero(is_guide)
    weights = np.where(is_guide, max((len(is_guide) - guides) / max(guides, 1), 1), 1)
    return weights / weights.mean()


def _tested_changes(series: list[Series], weights: np.ndarray, false_alarms: float) -> list[Tested]:
    """The changes that a search of all dates bears out, and those that a test of the last few periods does."""
    found = [(topic, change) for topic, own in enumerate(series) for change in find_changes(own)]
    kept: list[list[Tested]] = [[] for _ in series]
    for topic, change, q_value in _with_q_values(found, np.ones(len(series)), FALSE_CHANGES):
        kept[topic].append((topic, change, q_value))

    watched = len(series[0].shares) - RECENT
    settled = ([change for _, change, _ in own if change.until < watched] for own in kept)
    steps = [(topic, step) for topic, step in enumerate(map(recent_change, series, settled)) if step]
    for topic, step, q_value in _with_q_values(steps, weights, false_alarms):
        own = kept[topic]
        if own and own[-1][1].until >= watched:  # the search has found it too, and tells it more fully
            own[:] = [(topic, c, min(q, q_value) if _is_same(c, step, watched) else q) for _, c, q in own]
        else:
            own[-1:] = [(topic, replace(change, end=step.first), q) for _, change, q in own[-1:]]
            own.append((topic, step, q_value))
    return [each for own in kept for each in own]


def _is_same(change: ChangePoint, step: ChangePoint, watched: int) -> bool:
    return change.until >= watched and change.direction == step.direction


def _with_q_values(found: list[tuple[int, ChangePoint]], weights: np.ndarray, rate: float) -> list[Tested]:
    """Those that pass at this false discovery rate."""
    q_values = q_values_within([change.p_value for _, change in found], [topic for topic, _ in found], weights)
    return [(*each, q_value) for each, q_value in zip(found, q_values.tolist(), strict=True) if q_value <= rate]


def _changes(
    tested: list[Tested], periods: list[str], curves: Shares, drivers: Drivers, words: list[str]
) -> Iterator[Row]:
    caveats = Caveats(periods, curves, drivers)
    sets = together(
        [
            Move(j, change, q_value, _importance(change), drivers.words(j, *change.high_and_low), caveats.of(j, change))
            for j, change, q_value in tested
        ]
    )
    for story, moves in zip(story_numbers(sets), sets, strict=True):
        best, others = moves[0].change, [move.topic for move in moves[1:]]
        whole = {
            "story": story,
            "story_before": best.before + sum(curves.mean(topic, best.old) for topic in others),
            "story_after": best.after + sum(curves.mean(topic, best.new) for topic in others),
        }
        for move in moves:
            change = move.change
            yield (
                _dates(periods, change.period, change.earliest, change.latest, change.until)
                | {"topic_id": move.topic, "kind": change.kind, "before": change.before, "after": change.after}
                | {"q_value": move.q_value, "importance": move.importance, "caveat": move.caveat, **whole}
                | {"words": [words[word] for word in list(move.words)[:SHOWN]], "former_words": []}
                | {"groups": drivers.groups(move.topic, *change.high_and_low)}
            )


def _importance(change: ChangePoint) -> float:
    """The change on the scale of square roots, so that small topics can be news; more if it lasts, less if unsure."""
    high, sureness = change.high_and_low[0], min(-math.log10(max(change.p_value, 1e-12)) / 12, 1)
    size = abs(math.sqrt(change.after) - math.sqrt(change.before))
    return size * (1 + math.log(high.stop - high.start) / 4) * (1 + sureness) / 2


def _dates(periods: list[str], *positions: int) -> dict[str, str]:
    return {name: periods[at] for name, at in zip(("period", "earliest", "latest", "until"), positions, strict=True)}


def _level_stretches(tested: list[Tested], topics: int, size: int) -> list[tuple[int, int, int]]:
    """Each (topic, start, end) over which the share held."""
    steps = [[0] for _ in range(topics)]
    for topic, change, _ in tested:
        steps[topic] += [change.first, change.until]
    return [(topic, *span) for topic, own in enumerate(steps) for span in list(pairwise([*own, size]))[::2]]


def _rewordings(
    stretches: list[tuple[int, int, int]], curves: Shares, wording: Wording, periods: list[str], words: list[str]
) -> Iterator[Row]:
    tried = looks(len(periods))
    found = [
        (topic, shift)
        for topic, start, end in stretches
        for shift in wording.rewordings(topic, start, end, FALSE_REWORDINGS / tried, curves.excess[topic])
    ]
    p_values, weights = [shift.p_value * tried for _, shift in found], np.ones(len(wording.words))
    for (topic, shift), q_value in zip(found, q_values_within(p_values, [j for j, _ in found], weights), strict=True):
        if q_value <= FALSE_REWORDINGS:
            spans = slice(shift.start, shift.period), slice(shift.period, shift.end)
            before, after = (curves.mean(topic, span) for span in spans)
            came, went = ([words[word] for word in ids] for ids in (shift.came, shift.went))
            yield (
                _dates(periods, shift.period, shift.earliest, shift.latest, shift.period)
                | {"topic_id": topic, "kind": "reworded", "before": before, "after": after}
                | {"q_value": float(q_value), "importance": shift.size * math.sqrt(after) / 2}
                | {"words": came, "former_words": went, "groups": []}
                | {"caveat": None, "story_before": before, "story_after": after}
            )
