"""Changes of share that are not what they seem: of one source, the mix of groups, the season or documents' length."""

import numpy as np

from sddm_spark.history.drivers import Drivers, GroupParts
from sddm_spark.history.shares import Shares
from sddm_spark.periods import bounds, length_of
from sddm_spark.statistics.change_points import ChangePoint

MOST = 0.5  # of a change, which one source must give, or other years repeat
LITTLE = 0.25  # of a change, which is all that may be left once the groups' sizes or the lengths are allowed for
OTHER_LENGTH = 1.5  # the factor between two sides' mean lengths, from which their documents are measured differently
_CYCLES = {"day": (7, 365.25), "week": (365.25,), "month": (365.25,), "quarter": (365.25,)}  # in days
_REPEATS = 2  # other cycles that must show the same move


class Caveats:
    def __init__(self, periods: list[str], curves: Shares, drivers: Drivers) -> None:
        """`periods` are those that are tested."""
        self._curves, self._drivers, self._cycles = curves, drivers, _CYCLES.get(length_of(periods[0]), ())
        days = [[day.toordinal() for day in bounds(period)] for period in periods] if self._cycles else []
        self._first_days, self._end_days = np.array(days).reshape(-1, 2).T

    def of(self, topic: int, change: ChangePoint) -> str | None:
        high, low = change.high_and_low
        if self._drivers.largest_source(topic, high, low) > MOST:
            return "source"
        if _is_of_mix(self._drivers.by_group(topic, high), self._drivers.by_group(topic, low)):
            return "mix"
        if any(self._recurs(topic, change, cycle) for cycle in self._cycles):
            return "season"
        return "length" if self._is_of_length(topic, high, low) else None

    def _recurs(self, topic: int, change: ChangePoint, cycle: float) -> bool:
        """Whether the nearest other cycles have the same move at the same time. Earlier ones are preferred."""
        middles = (self._first_days + self._end_days) / 2
        old, new = middles[change.old], middles[change.new]
        old, new = old[old >= old[-1] - cycle / 6], new[new <= new[0] + cycle / 6]
        least, repeats = MOST * abs(change.after - change.before), []
        for shift in cycle * np.array([-1, -2, 1, 2]):
            before, after = self._share_on(topic, old + shift), self._share_on(topic, new + shift)
            if before is not None and after is not None:
                # A trend also moves every year, but does not come back.
                moves = after - before, after - change.before, change.after - before
                repeats.append(min(change.direction * move for move in moves) >= least)
        return repeats[:_REPEATS] == [True] * _REPEATS

    def _share_on(self, topic: int, days: np.ndarray) -> float | None:
        """In the periods that hold these days, if any does."""
        places = np.searchsorted(self._first_days, days, "right") - 1
        places = places[(places >= 0) & (days < self._end_days[places])]
        return self._curves.mean(topic, places) if len(places) else None

    def _is_of_length(self, topic: int, high: slice, low: slice) -> bool:
        """Whether the topic's documents only grew longer; or all changed in length, by more than the share did."""
        curves = self._curves

        def log_ratio(parts: np.ndarray, wholes: np.ndarray) -> float:
            above, below = (max(parts[span].sum() / wholes[span].sum(), 1e-12) for span in (high, low))
            return float(np.log(above / below))

        of_words = log_ratio(curves.shares[:, topic] * curves.lengths, curves.lengths)
        of_documents = log_ratio(curves.documents[:, topic], curves.sizes)
        of_lengths = abs(log_ratio(curves.lengths, curves.sizes))
        return of_documents < LITTLE * of_words or of_lengths > max(np.log(OTHER_LENGTH), of_words)


def _is_of_mix(high: GroupParts, low: GroupParts) -> bool:
    """Kitagawa's (1955) decomposition: whether little of the change is within the groups that both sides have."""
    both = (high.sizes > 0) & (low.sizes > 0)
    within = high.on_topic[both] - high.sizes[both] * low.on_topic[both] / low.sizes[both]
    return bool(within.sum() < LITTLE * (high.on_topic.sum() - low.on_topic.sum()))
