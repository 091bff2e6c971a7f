"""What changed: the latest periods against as many before them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sddm_spark.report.axis import Axis
from sddm_spark.report.lives import Life
from sddm_spark.report.text import between, percent

KINDS = ("born", "returning", "rising", "fading")
NOTABLE = 1.2  # a share must grow or shrink by this factor to be news


@dataclass(frozen=True)
class Change:
    life: Life
    kind: str
    before: float
    after: float
    since: str | None = None  # the period of birth or return

    @property
    def summary(self) -> str:
        if self.since:
            unsure = "" if self.life.topic.confirmed else ", unconfirmed"
            return f"{percent(self.after)}, {'new' if self.kind == 'born' else 'back'} in {self.since}{unsure}"
        return f"{percent(self.before)} → {percent(self.after) if self.after else 'dormant'}"


def usual_span(axis: Axis) -> int:
    """How many periods count as the latest: a tenth of them."""
    return max(1, round(len(axis.periods) / 10))


def compared(axis: Axis, span: int) -> str:
    periods = axis.periods
    if len(periods) < 2:
        return "There is only one period, so nothing has changed yet"
    return f"{between(periods[-span], periods[-1])} against {between(periods[-2 * span], periods[-span - 1])}"


def find_changes(lives: Sequence[Life], axis: Axis, span: int) -> dict[str, list[Change]]:
    """The changes of each kind over the last `span` periods, the most striking first.

    They are ranked on the square root of the share, where noise is about the same for small topics as for large.
    """
    found = [change for life in lives if (change := _change(life, axis, span))] if len(axis.periods) > 1 else []
    found.sort(key=lambda c: (not c.life.topic.confirmed, -abs(math.sqrt(c.after) - math.sqrt(c.before))))
    return {kind: [change for change in found if change.kind == kind] for kind in KINDS}


def _change(life: Life, axis: Axis, span: int) -> Change | None:
    start = len(axis.periods) - span
    earlier, latest = slice(start - span, start), slice(start, None)
    before, after = (float(np.average(life.shares[part], weights=axis.documents[part])) for part in (earlier, latest))
    active = [axis.position[period] for period in life.status]
    if active[0] >= start:
        return Change(life, "born", before, after, axis.periods[active[0]])
    # Over a long span, a topic that missed one period has not been away.
    for last, back in pairwise(active):
        if back >= start and back - last - 1 >= span / 2:
            return Change(life, "returning", before, after, axis.periods[back])
    if after > before * NOTABLE:
        return Change(life, "rising", before, after)
    return Change(life, "fading", before, after) if before > after * NOTABLE else None
