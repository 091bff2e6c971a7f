"""An event as its curve shows it. Whatever is said of a change is measured here, on the shares that are charted.

The tests behind `events` weigh periods in their own way, fit lines to trends, and call a low level an absence. Their
figures and kinds are right for a test, but a reader could not find them on the chart.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis
from sddm_spark.report.text import percent

RISES, FALLS = ("born", "returned", "rose"), ("fell", "ended")
TRACE = 1 / 10  # of a topic's level, under which it does not show on a chart of that level
LEAP = 5  # times every share before it, for a period's share to date a rise beyond doubt
_NEAR_END = 5  # a level takes in up to a fifth of a slow change, so that a trend is not told by two lone periods


@dataclass(frozen=True)
class Level:
    """The mean share of some periods, which are positions on the axis. It is None if they have no documents."""

    periods: range
    share: float | None


@dataclass(frozen=True, eq=False)
class Series:
    """(periods,) shares, NaN where unknown, and the documents that each counts for in a mean."""

    axis: Axis
    shares: np.ndarray
    documents: np.ndarray

    def level(self, start: int, stop: int) -> Level:
        shares = self.shares[start:stop]
        weights = self.documents[start:stop] * ~np.isnan(shares) * ~self.axis.unmeasured[start:stop]
        mean = float(np.average(np.nan_to_num(shares), weights=weights)) if weights.any() else None
        return Level(range(start, stop), mean)

    def highest(self, start: int, stop: int | None = None) -> float:
        return float(np.nan_to_num(self.shares[start:stop]).max(initial=0))


@dataclass(frozen=True)
class Move:
    """
    Attributes:
        kind: the event's, as far as the curve bears it out; else `rose` or `fell`, as the levels have it.
        at: the position of the event's period.
        is_dated: whether the curve changes in that very period.
    """

    series: Series
    kind: str
    at: int
    old: Level
    new: Level
    is_dated: bool

    @property
    def changing(self) -> range:
        """The periods from when it left the old level to the start of the new one, which is included."""
        return range(min(self.old.periods.stop, self.at), self.new.periods.start + 1)

    @property
    def levels(self) -> list[Level]:
        """Those that its sentence tells. A rewording has one."""
        if self.kind == "reworded":
            return [self.series.level(self.old.periods.start, self.new.periods.stop)]
        return [self.new] if self.kind in ("born", "returned") else [self.old, self.new]

    @property
    def midway(self) -> float:
        return ((self.old.share or 0) + (self.new.share or 0)) / 2


def move_of(row: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], series: Series) -> Move:
    """For one of a series' `rows` of events. A level holds from one move's `until` to the next one's `earliest`."""
    axis, kind, moves = series.axis, row["kind"], [other for other in rows if other["kind"] != "reworded"]
    earliest, at, until = (axis.position[row[name]] for name in ("earliest", "period", "until"))
    reached = [axis.position[move["until"]] for move in moves if move["period"] < row["period"]]
    left = [axis.position[move["earliest"]] for move in moves if move["period"] > row["period"]]
    first = min(max(reached, default=int(axis.unmeasured.argmin())), max(at - 1, 0))
    end = max(min(left, default=len(axis.periods)), until + 1)
    if kind == "reworded":
        return Move(series, kind, at, series.level(first, at), series.level(at, end), earliest == at)

    share = float(np.nan_to_num(series.shares[at]))
    leaps = kind in RISES and percent(share) != percent(0) and share > LEAP * series.highest(first, at)
    left_old = at if leaps else max(earliest, first + 1)
    shortest = (until - left_old) // _NEAR_END
    old = series.level(first, at if leaps else max(min(left_old, at), first + shortest))
    new = series.level(max(min(until, end - shortest), at), end)
    if old.share is None or new.share is None:
        return Move(series, "rose" if kind in RISES else "fell", at, old, new, False)

    told, trace = "rose" if new.share > old.share else "fell", TRACE * max(old.share, new.share)
    if told == "rose" and kind in ("born", "returned") and leaps and series.highest(first, at) < trace:
        if kind == "born" and series.highest(0, at) < min(trace, share / LEAP):
            return Move(series, kind, at, old, new, True)
        if kind == "returned" and series.highest(0, first) >= trace:
            return Move(series, kind, at, old, new, True)
    if told == "fell" and kind == "ended" and series.highest(new.periods.start) < trace:
        told = kind
    sides = np.sign(series.shares[at - 1 : at + 1] - (old.share + new.share) / 2) * (1 if told == "rose" else -1)
    is_step = old.periods.stop == at == new.periods.start and (leaps or row["latest"] == row["period"])
    return Move(series, told, at, old, new, is_step and sides.tolist() == [-1, 1])
