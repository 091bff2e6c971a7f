"""All topics' changes, tested together, with what drove each and the story that it is part of."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.history.caveats import Caveats
from sddm_spark.history.drivers import Drivers
from sddm_spark.history.shares import Shares
from sddm_spark.history.state import Hindsight
from sddm_spark.history.stories import Move, story_numbers, together
from sddm_spark.history.wording import SHOWN, Wording
from sddm_spark.statistics.change_points import (
    BASELINE,
    RECENT,
    ChangePoint,
    Series,
    find_changes,
    looks,
    recent_change,
)
from sddm_spark.statistics.false_discovery import q_values_within
from sddm_spark.statistics.overdispersion import wander

# The false discovery rates. With that of the last periods, which is a setting, they add up to one in twenty.
FALSE_CHANGES, FALSE_REWORDINGS = 0.02, 0.005
GUIDES_PART, THEMES_PART = 1.0, 0.5  # of the false alarms that all other topics are allowed, which these few share
WORDS_PART = 0.1  # of all false alarms, for rises that a bursting word shows
BORNE_OUT = 0.15  # the p-value, for its topic alone, that such a rise must still have
THIN = 0.25  # of the usual number of documents, under which a last period is not yet news
FLOOR = 0.3  # of the mean topic's share: what stray words can give to a topic that is not there

Row = dict[str, Any]


class Tested(NamedTuple):
    """A change in one series. `p_value` is corrected for all the series, as well as for the dates."""

    subject: int
    change: ChangePoint
    q_value: float
    p_value: float


class Subjects(NamedTuple):
    """The J series that are tested: topics, and after them the themes of several topics.

    Attributes:
        columns: (K, J) ones, which add the measured topics up to these.
        members: for each, the positions of its topics; a topic's is its own.
        style: the positions of the topics that are style.
    """

    columns: sp.csr_matrix
    curves: Shares
    members: list[frozenset[int]]
    style: frozenset[int] = frozenset()

    @property
    def is_theme(self) -> np.ndarray:
        return np.array([len(own) > 1 for own in self.members], bool)


def find_events(hindsight: Hindsight, subjects: Subjects, wording: Wording, words: list[str]) -> list[Row]:
    """Rows of `events` and `theme_events`. `subject` is a position among the series, and `topic_id` among topics."""
    periods, topics, curves = hindsight.periods[: tested_periods(hindsight)], len(wording.words), subjects.curves
    if len(periods) < 2 or not topics:
        return []
    is_guide = (np.isin(hindsight.topic_ids, list(hindsight.anchors)) @ subjects.columns > 0) & ~subjects.is_theme
    drivers = Drivers(hindsight, subjects.columns)
    series = _series(curves, len(periods), topics, drivers.design_effects())
    sizes = curves.shares[: len(periods)][-RECENT - BASELINE :].mean(axis=0)
    weights = _weights(sizes, is_guide, subjects.is_theme) * (1 - WORDS_PART)
    bursts = drivers.bursts(len(periods) - 1, topics, WORDS_PART * hindsight.false_alarms)
    tested = _searched_changes(series, subjects.members)
    for subject, own in enumerate(tested):
        settled = [each.change for each in own if each.change.until < len(periods) - RECENT]
        step = _recent_step(series[subject], settled, weights[subject], bursts.get(subject))
        if step and step[1] <= hindsight.false_alarms:
            own[:] = _with_step(own, Tested(subject, step[0], step[1], step[1]), is_found=len(settled) < len(own))
    changes = [each for own in tested for each in own]
    events = list(_changes(changes, periods, subjects, drivers, words))
    rewordings = _rewordings(_level_stretches(tested[:topics], len(periods)), curves, wording, periods, words)
    return events + [row | {"story": len(changes) + place} for place, row in enumerate(rewordings)]


def tested_periods(hindsight: Hindsight) -> int:
    """How many there are, less those at the end that are thin or have not ended."""
    totals = hindsight.totals
    sizes = np.bincount(np.unique([period for period, _ in totals.cells], return_inverse=True)[1], totals.sizes)
    size = len(sizes) - (hindsight.periods[-1] == hindsight.open_period)
    while size > 1 and sizes[size - 1] < THIN * np.median(sizes[max(size - 7, 0) : size - 1]):
        size -= 1
    return size


def _series(curves: Shares, size: int, topics: int, design_effects: np.ndarray) -> list[Series]:
    shares, sources = curves.shares[:size], curves.sources[:size, None] / curves.excess / design_effects
    slow = wander(shares, curves.sources[:size, None] / curves.usual, curves.excess)
    return [
        Series(shares[:, j], sources[:, j], curves.dispersion[:size, j], usual, FLOOR / topics, float(slow[j]))
        for j, usual in enumerate(curves.usual.tolist())
    ]


def _weights(sizes: np.ndarray, is_guide: np.ndarray, is_theme: np.ndarray) -> np.ndarray:
    """(J,) each series' part of the false alarms, which add up to one.

    A topic's goes by its size over all the periods that are compared. That says nothing of whether it has changed, so
    the rate still holds (Genovese, Roeder and Wasserman, 2006). No guide or theme has less than the mean topic.
    """
    is_plain = ~is_guide & ~is_theme
    plain, weights = int(is_plain.sum()), sizes + 1e-9
    weights[is_plain] *= plain / max(weights[is_plain].sum(), 1e-9)
    for is_member, part in (is_guide, GUIDES_PART), (is_theme, THEMES_PART):
        weights[is_member] = max(part * plain / max(int(is_member.sum()), 1), 1.0)
    return weights / weights.sum()


def _searched_changes(series: list[Series], members: list[frozenset[int]]) -> list[list[Tested]]:
    """For each series, the changes that a search of all dates bears out. A theme's trend suggests its topics'."""
    of_themes = {j: find_changes(series[j]) for j, topics in enumerate(members) if len(topics) > 1}
    trending = {topic for j, own in of_themes.items() if any(each.is_trend for each in own) for topic in members[j]}
    found = [
        (j, change)
        for j, own in enumerate(series)
        for change in (of_themes[j] if j in of_themes else find_changes(own, trend_expected=j in trending))
    ]
    q_values = q_values_within([change.p_value for _, change in found], [subject for subject, _ in found], len(series))
    kept: list[list[Tested]] = [[] for _ in series]
    for (subject, change), q_value in zip(found, q_values.tolist(), strict=True):
        if q_value <= FALSE_CHANGES:
            kept[subject].append(Tested(subject, change, q_value, min(change.p_value * len(series), 1)))
    return kept


def _recent_step(
    series: Series, settled: list[ChangePoint], weight: float, burst: tuple[float, float] | None
) -> tuple[ChangePoint, float] | None:
    """The surest step in the last periods, by its share or by a bursting word that gives most of it; and its p-value.

    That has Bonferroni's correction for all the series, with weights. A false discovery rate would not do for alerts:
    the true events of one story are many and raise one alert, while each false one would raise its own.
    """
    steps = [(step, step.p_value / weight)] if (step := recent_change(series, settled)) else []
    if burst and (step := recent_change(series, settled, within=1)):
        p_value, share = burst
        if step.p_value <= BORNE_OUT and 0 < step.after - step.before < 2 * share:
            steps.append((replace(step, earliest=step.period), p_value / WORDS_PART))  # the word dates it
    return min(steps, key=lambda pair: pair[1], default=None)


def _with_step(changes: list[Tested], step: Tested, is_found: bool) -> list[Tested]:
    """A series' changes with a recent step. If the search has found one too, it tells it more fully."""
    if not changes:
        return [step]
    *earlier, last = changes
    if not is_found:
        return [*earlier, last._replace(change=replace(last.change, end=step.change.first)), step]
    is_same = last.change.direction == step.change.direction
    return [*earlier, last._replace(p_value=min(last.p_value, step.p_value))] if is_same else changes


def _changes(
    tested: list[Tested], periods: list[str], subjects: Subjects, drivers: Drivers, words: list[str]
) -> Iterator[Row]:
    curves, caveats, found = subjects.curves, Caveats(periods, subjects.curves, drivers), []
    for subject, change, q_value, p_value in tested:
        causes = drivers.words(subject, *change.high_and_low), caveats.of(subject, change)
        found.append(Move(subject, subjects.members[subject], change, q_value, p_value, _importance(change), *causes))
    by_kind = ([move for move in found if (move.subject in subjects.style) == is_style] for is_style in (False, True))
    of_subjects, of_style = map(together, by_kind)
    stories = story_numbers(of_subjects) + [len(of_subjects) + story for story in story_numbers(of_style)]
    for story, moves in zip(stories, of_subjects + of_style, strict=True):
        best, best_of_a_topic = moves[0], next((move for move in moves if len(move.topics) == 1), None)
        others = {topic for move in moves if move.topics.isdisjoint(best.topics) for topic in move.topics}
        whole = {
            "story": story,
            "story_before": best.change.before + sum(curves.mean(topic, best.change.old) for topic in others),
            "story_after": best.change.after + sum(curves.mean(topic, best.change.new) for topic in others),
        }
        for move in moves:
            change, (high, low) = move.change, move.change.high_and_low
            moved_most = max(sorted(move.topics), key=lambda topic: curves.mean(topic, high) - curves.mean(topic, low))
            yield (
                _dates(periods, change.period, change.earliest, change.latest, change.until)
                | {"subject": move.subject, "topic_id": moved_most, "kind": change.kind, "caveat": move.caveat}
                | {"before": change.before, "after": change.after, **whole}
                | {"q_value": move.q_value, "p_value": move.p_value}
                | {"importance": best.importance if move is best_of_a_topic else move.importance}
                | {"words": [words[word] for word in list(move.words)[:SHOWN]], "former_words": []}
                | {"groups": drivers.groups(move.subject, high, low)}
            )


def _importance(change: ChangePoint) -> float:
    """The change on the scale of square roots, so that small topics can be news; more if it lasts, less if unsure."""
    high, sureness = change.high_and_low[0], min(-math.log10(max(change.p_value, 1e-12)) / 12, 1)
    size = abs(math.sqrt(change.after) - math.sqrt(change.before))
    return size * (1 + math.log(high.stop - high.start) / 4) * (1 + sureness) / 2


def _dates(periods: list[str], *positions: int) -> dict[str, str]:
    return {name: periods[at] for name, at in zip(("period", "earliest", "latest", "until"), positions, strict=True)}


def _level_stretches(tested: list[list[Tested]], size: int) -> list[tuple[int, int, int]]:
    """Each (topic, start, end) over which the share held."""
    steps = ([0, *(at for each in own for at in (each.change.first, each.change.until)), size] for own in tested)
    return [(topic, *span) for topic, own in enumerate(steps) for span in list(pairwise(own))[::2]]


def _rewordings(
    stretches: list[tuple[int, int, int]], curves: Shares, wording: Wording, periods: list[str], words: list[str]
) -> Iterator[Row]:
    tried = looks(len(periods))
    found = [
        (topic, shift)
        for topic, start, end in stretches
        for shift in wording.rewordings(topic, start, end, FALSE_REWORDINGS / tried, curves.excess[topic])
    ]
    p_values, topics = [shift.p_value * tried for _, shift in found], len(wording.words)
    q_values = q_values_within(p_values, [topic for topic, _ in found], topics)
    for (topic, shift), p_value, q_value in zip(found, p_values, q_values, strict=True):
        if q_value <= FALSE_REWORDINGS:
            spans = slice(shift.start, shift.period), slice(shift.period, shift.end)
            before, after = (curves.mean(topic, span) for span in spans)
            came, went = ([words[word] for word in ids] for ids in (shift.came, shift.went))
            yield (
                _dates(periods, shift.period, shift.earliest, shift.latest, shift.period)
                | {"subject": topic, "topic_id": topic, "kind": "reworded", "before": before, "after": after}
                | {"q_value": float(q_value), "importance": shift.size * math.sqrt(after) / 2}
                | {"words": came, "former_words": went, "groups": []}
                | {"p_value": min(p_value * topics, 1), "caveat": None, "story_before": before, "story_after": after}
            )
