"""The changes in one topic's share that chance does not explain. docs/changes.md gives the reasoning."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from sddm_spark.statistics.overdispersion import inflation
from sddm_spark.statistics.segments import best_cuts, best_log_likelihood, log_likelihood

SMALLEST_RATIO = 1.2  # a smaller change is not news, however sure
ABSENT = 1 / 8  # of the other level, below which a topic was not there, if that is also within the series' `floor`
LOOSEST = 0.05  # the corrected p-value above which a cut is taken back
DATE_SLACK = 3.0  # nats: dates that fit within this of the best are not ruled out
PLATEAU = 4.0  # nats by which a level must beat a slope, to part two rises
ABRUPT = 4  # periods: a quicker climb is dated by its sharpest step
MOST_WANDER = 0.25  # of a share, as a standard deviation. One that moves by more is changing, even if all others do
BESIDE = 2  # periods on each side of a change
STRAIGHT = 2.0  # nats by which a straight line must beat a step, which has a date to offer
STEADY = 8  # periods: the fewest in which a straight line can be told from a step
SPENDING = (0.7, 0.2, 0.1)  # the parts of the false alarms for a step in the last period, the one before, and so on
RECENT = len(SPENDING)  # periods in which a change is still watched for as news
BASELINE = 26  # the most periods that those are compared with


@dataclass(frozen=True)
class ChangePoint:
    """The old level holds from position `start` up to `first`, and the new one from `until` up to `end`.

    Attributes:
        first: where the share left the old level; `period` is the date to report.
        p_value: corrected for every date and length that was tried for this topic.
    """

    kind: str
    period: int
    earliest: int
    latest: int
    start: int
    first: int
    until: int
    end: int
    before: float
    after: float
    p_value: float

    @property
    def direction(self) -> int:
        return 1 if self.after > self.before else -1

    @property
    def is_trend(self) -> bool:
        return self.end - self.start >= STEADY and (self.first, self.until) == (self.start + 1, self.end - 1)

    @property
    def old(self) -> slice:
        return slice(self.start, self.first)

    @property
    def new(self) -> slice:
        return slice(self.until, self.end)

    @property
    def high_and_low(self) -> tuple[slice, slice]:
        """The periods to compare. Each side takes the nearer third of a climb."""
        third = (self.until - self.first) // 3
        old, new = slice(self.start, self.first + third), slice(self.until - third, self.end)
        return (new, old) if self.direction > 0 else (old, new)


@dataclass(frozen=True)
class Series:
    """One topic's shares.

    Attributes:
        shares, sources, dispersion: (T,) with their effective sources, and their own dispersions.
        usual: the series' usual dispersion.
        floor: the share that stray words alone can give it.
        wander: as `overdispersion.wander` gives it.
    """

    shares: np.ndarray
    sources: np.ndarray
    dispersion: np.ndarray
    usual: float
    floor: float
    wander: float = 0.0

    @cached_property
    def running(self) -> list[list[float]]:
        """T + 1 sums from the start: of the sources, of their hits, and of the hits times their dispersion."""
        hits = self.shares * self.sources
        return [[0.0, *each.cumsum().tolist()] for each in (self.sources, hits, hits * self.dispersion)]


def looks(periods: int) -> float:
    """How many independent tests the search of all dates and lengths amounts to.

    It is calibrated by simulation of level series, which tests/statistics/test_change_points.py repeats.
    """
    return periods * (1 + math.log(periods))


def find_changes(series: Series, trend_expected: bool = False) -> list[ChangePoint]:
    """In order of time. If a trend is expected, a step must beat a straight line, and not the other way round."""
    trials = series.sources / series.usual
    hits, penalty = series.shares * trials, 3 + math.log(len(trials))
    cuts = _significant(series, best_cuts(hits, trials, penalty))
    levels = [_level(series, start, end)[0] for start, end in pairwise(cuts)]
    changes, margin = [], -DATE_SLACK if trend_expected else STRAIGHT
    for old, new in _runs(cuts, levels, hits, trials):
        before, after = levels[old], levels[new]
        if not _is_large(before, after, max(levels), series.floor):
            continue
        start, first, until, end = cuts[old], cuts[old + 1], cuts[new], cuts[new + 1]
        kind = _kind(before, after, max(levels[: old + 1]), max(levels), series.floor)
        step = _sharpest(levels, old, new) if until - first < ABRUPT else _turning(levels, old, new, kind)
        earliest = _dates(hits, trials, *cuts[old : old + 3])[0]
        latest = _dates(hits, trials, *cuts[step - 1 : step + 2])[1]
        p_value = min(_p_value(series, (start, first), (until, end)) * looks(len(hits)), 1)
        change = ChangePoint(kind, cuts[step], earliest, latest, start, first, until, end, before, after, p_value)
        if kind in ("rose", "fell") and (ends := _trend(hits, trials, cuts[old : new + 2], penalty, margin)):
            second = start + 1
            change = ChangePoint(kind, second, second, first, start, second, end - 1, end, *ends, p_value)
        changes.append(change)
    return changes


def recent_change(series: Series, earlier: Sequence[ChangePoint], within: int = RECENT) -> ChangePoint | None:
    """The likeliest step in the last few periods, from the level at which the `earlier` changes left the series.

    This is the window-limited likelihood ratio of Willsky and Jones (1976). Its p-value has Bonferroni's correction
    for the few dates that are tried, so it holds for each period by itself, however long the stream is watched.
    """
    end = len(series.shares)
    start = max(earlier[-1].until if earlier else 0, end - RECENT - BASELINE)
    tried = range(max(end - within, start + 1), end)
    if not tried:
        return None
    p_value, cut = min((_p_value(series, (start, cut), (cut, end)) / SPENDING[end - cut - 1], cut) for cut in tried)
    before, after = _level(series, start, cut)[0], _level(series, cut, end)[0]
    highest = max([before, *(max(change.before, change.after) for change in earlier)])
    if not _is_large(before, after, max(highest, after), series.floor):
        return None
    trials = series.sources / series.usual
    earliest, latest = _dates(series.shares * trials, trials, start, cut, end)
    kind = _kind(before, after, highest, max(highest, after), series.floor)
    return ChangePoint(kind, cut, earliest, latest, start, cut, cut, end, before, after, min(p_value, 1))


def _is_large(before: float, after: float, peak: float, floor: float) -> bool:
    higher = max(before, after)
    return higher > SMALLEST_RATIO * min(before, after) and not _is_absent(higher, peak, floor / 2)


def _trend(
    hits: np.ndarray, trials: np.ndarray, cuts: list[int], penalty: float, margin: float
) -> tuple[float, float] | None:
    """The first and last shares of a straight line, if it fits these stretches `margin` better than their steps."""
    span = slice(cuts[0], cuts[-1])
    if span.stop - span.start < STEADY:
        return None
    as_steps = sum(best_log_likelihood(hits[a:b].sum(), trials[a:b].sum()) for a, b in pairwise(cuts))
    hits, trials, times = hits[span], trials[span], np.arange(span.stop - span.start)
    mean = hits.sum() / trials.sum()
    line = np.full(len(times), mean)
    for _ in range(3):  # iteratively reweighted least squares
        weights = trials / line / (trials / line).sum()
        centred, weighted = times - weights @ times, weights * hits / trials
        line = (weighted.sum() + centred * (weighted @ centred) / (weights @ centred**2)).clip(mean / 20, 1)
    further_cuts = len(cuts) - 3
    is_better = log_likelihood(hits, trials, line).sum() > as_steps + margin - penalty * further_cuts
    return (float(line[0]), float(line[-1])) if is_better else None


def _level(series: Series, start: int, end: int) -> tuple[float, float, float]:
    """A stretch's share, sources and dispersion."""
    sources, hits, dispersed = (sums[end] - sums[start] for sums in series.running)
    own = dispersed / hits if hits else float(series.dispersion[start:end].max())
    return hits / sources, sources, own


def _p_value(series: Series, one: tuple[int, int], other: tuple[int, int]) -> float:
    """Where shares wander, a sudden change shows best in the periods beside it, so those are compared too."""
    beside = (max(one[0], one[1] - BESIDE), one[1]), (other[0], min(other[1], other[0] + BESIDE))
    _, hits, _ = series.running
    periods = one[1] - one[0] + other[1] - other[0]
    hits_a_period = sum(hits[end] - hits[start] for start, end in (one, other)) / periods / series.usual
    if _wander(series, hits_a_period) < 1 or beside == (one, other):
        return _compared(series, one, other)
    return 2 * min(_compared(series, one, other), _compared(series, *beside))


def _compared(series: Series, one: tuple[int, int], other: tuple[int, int]) -> float:
    """The p-value of a quasi-likelihood ratio test (Wedderburn, 1974).

    A stretch's own dispersion counts if larger, so that one long source is no change.
    """
    levels = _level(series, *one), _level(series, *other)
    _, _, of_higher_side = max(levels)
    dispersion = max(series.usual, of_higher_side)
    trials = [sources / max(dispersion, own) for _, sources, own in levels]
    hits = [share * count for (share, _, _), count in zip(levels, trials, strict=True)]
    gain = sum(map(best_log_likelihood, hits, trials)) - best_log_likelihood(sum(hits), sum(trials))
    before, between, after = one[1] - one[0], other[0] - one[1], other[1] - other[0]
    hits_a_period = sum(hits) / (before + after)
    gain /= inflation(_wander(series, hits_a_period), before, between, after)
    return math.erfc(math.sqrt(max(gain, 0)))


def _wander(series: Series, hits_a_period: float) -> float:
    """Within MOST_WANDER. The hits are the inverse of a share's squared relative error."""
    return min(series.wander, MOST_WANDER**2 * hits_a_period)


def _significant(series: Series, cuts: list[int]) -> list[int]:
    """Take back the weakest cut until all that are left stand."""

    def tested(at: int) -> float:
        return _p_value(series, (cuts[at - 1], cuts[at]), (cuts[at], cuts[at + 1])) * looks(len(series.shares))

    p_values = [0.0, *map(tested, range(1, len(cuts) - 1)), 0.0]
    while max(p_values) > LOOSEST:
        at = p_values.index(max(p_values))
        del cuts[at], p_values[at]
        for neighbour in {at - 1, at} - {0, len(cuts) - 1}:
            p_values[neighbour] = tested(neighbour)
    return cuts


def _runs(cuts: list[int], levels: list[float], hits: np.ndarray, trials: np.ndarray) -> list[tuple[int, int]]:
    """The stretches before and after each change. Steps one way are one change, unless a plateau parts them."""
    ends = [0]
    for middle in range(1, len(levels) - 1):
        low, own, high = np.sqrt(levels[middle - 1 : middle + 2])
        span = slice(cuts[middle], cuts[middle + 1])
        length = span.stop - span.start
        if (own - low) * (high - own) > 0:
            slope = (own + (high - low) / 2 * ((np.arange(length) + 0.5) / length - 0.5)) ** 2
            as_level, as_slope = (log_likelihood(hits[span], trials[span], shares).sum() for shares in (own**2, slope))
            if length < ABRUPT - 1 or as_level < as_slope + PLATEAU:
                continue
        ends.append(middle)
    return list(pairwise([*ends, len(levels) - 1])) if len(levels) > 1 else []


def _sharpest(levels: list[float], old: int, new: int) -> int:
    """The stretch whose level was the greatest surprise, given the one before."""

    def surprise(stretch: int) -> float:
        low, high = sorted(levels[stretch - 1 : stretch + 1])
        return high * math.log(high / max(low, high / 100)) - high + low

    return max(range(old + 1, new + 1), key=surprise)


def _turning(levels: list[float], old: int, new: int, kind: str) -> int:
    """The stretch that dates a slow change: the first, or that in which the topic came or went."""
    if kind == "ended":
        return next(at for at in range(old + 1, new + 1) if levels[at] < ABSENT * levels[old])
    least = 0 if kind in ("rose", "fell") else ABSENT * levels[new]
    return next(at for at in range(old + 1, new + 1) if levels[at] >= least)


def _dates(hits: np.ndarray, trials: np.ndarray, start: int, cut: int, end: int) -> tuple[int, int]:
    """The earliest and latest positions to which a cut could move, by the profile likelihood."""
    left_hits, left_trials = np.cumsum(hits[start:end]), np.cumsum(trials[start:end])
    right = (left_hits[-1] - left_hits[:-1], left_trials[-1] - left_trials[:-1])
    fits = log_likelihood(left_hits[:-1], left_trials[:-1]) + log_likelihood(*right)
    possible = start + 1 + np.flatnonzero(fits >= fits.max() - DATE_SLACK)
    return min(int(possible[0]), cut), max(int(possible[-1]), cut)


def _kind(before: float, after: float, highest_before: float, peak: float, floor: float) -> str:
    if after < before:
        return "ended" if _is_absent(after, before, floor) else "fell"
    if not _is_absent(before, after, floor) or (after < ABSENT * peak and highest_before < after):  # a foreshadowing
        return "rose"
    return "born" if _is_absent(highest_before, after, floor) else "returned"


def _is_absent(level: float, other: float, floor: float) -> bool:
    return level < min(ABSENT * other, floor)
