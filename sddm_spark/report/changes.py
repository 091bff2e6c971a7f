"""The few changes that matter most, and what is said when there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.report import sentences
from sddm_spark.report.axis import Axis, numbers, positions
from sddm_spark.report.events import Event, by_story, companions_of
from sddm_spark.report.levels import FALLS, RISES, Level, Move, Series, move_of
from sddm_spark.report.text import between, counted, named, short
from sddm_spark.tables import STYLE

LEADING = 6
_UNDONE = 0.5  # the part of a rise that the next fall must take back, for the two to be told together
_BRIEF = 0.25  # of all periods: a rise and fall that takes longer is no burst


@dataclass(frozen=True)
class Change:
    """An event; or a rise, and the fall that undid it for good."""

    event: Event
    fall: Event | None = None

    @property
    def moves(self) -> list[Move]:
        return [event.move for event in (self.event, self.fall) if event]

    @property
    def levels(self) -> list[Level]:
        return [*self.event.move.levels, *([self.fall.move.new] if self.fall else [])]

    @property
    def kind(self) -> str:
        if self.fall is None:
            return self.event.move.kind
        periods = len(self.event.move.series.shares)
        return "burst" if len(self._changing) - 1 <= max(2, _BRIEF * periods) else "rose and fell"

    @property
    def when(self) -> str:
        periods = self.event.move.series.axis.periods
        return between(short(periods[self._changing[0]]), short(periods[self._changing[-1]]))

    @property
    def predicate(self) -> str:
        return sentences.predicate(*self.moves)

    @property
    def sequel(self) -> str:
        return "" if self.fall else sentences.sequel(self.event.move)

    @property
    def details(self) -> str:
        return sentences.details(self.event.row, self.event.move, len(self.event.companions))

    @property
    def caveat(self) -> str:
        return sentences.CAVEATS.get(self.event.row["caveat"], "")

    @property
    def sentence(self) -> str:
        """All of those, after the subject."""
        subject = sentences.subject_of(self.event.subject.title, bool(self.event.theme))
        credit = "A language model wrote the name." * self.event.subject.has_written_title
        return " ".join(filter(None, [subject, self.predicate, self.sequel, self.details, self.caveat, credit]))

    @property
    def _changing(self) -> range:
        return range(self.moves[0].changing.start, self.moves[-1].changing.stop)


def sentence_of(row: Mapping[str, Any], title: str, tables: Mapping[str, pa.Table]) -> str:
    """As `Change.sentence`, for a row of `events` or `theme_events` of a run that is not yet stored.

    Its figures come from that run's `tables` that people read.
    """
    is_theme = row.get("theme_id") is not None
    move = _move_in(tables, row, "theme" if is_theme else "topic")
    companions = companions_of(row, by_story(_of_subjects(tables)))
    told = sentences.predicate(move), sentences.sequel(move)
    more = sentences.details(row, move, len(companions)), sentences.CAVEATS.get(row["caveat"])
    return " ".join(filter(None, [sentences.subject_of(title, is_theme), *told, *more]))


def in_span(events: Sequence[Event], since: str = "", until: str = "") -> list[Event]:
    return [event for event in events if since <= event.period <= (until or event.period)]


def leading_changes(events: Sequence[Event], most: int = LEADING) -> list[Change]:
    """The first `most` of `events`, which are by importance: one for a subject or a story, and none with a caveat.

    As `leadingChanges` in assets/changes.js.
    """
    leading: list[Event] = []
    for event in events:
        story = event.row["story"]
        is_told = any(e.subject is event.subject or (story is not None and e.row["story"] == story) for e in leading)
        if len(leading) < most and event.row["caveat"] is None and not is_told:
            leading.append(event)
    return [headline(event, rise_and_fall(event, events)) for event in leading]


def rise_and_fall(event: Event, events: Sequence[Event]) -> tuple[Event, Event] | None:
    """The event and its neighbour, if the later one takes back the rise of the earlier."""
    moves = [other for other in events if other.subject is event.subject and other.move.kind != "reworded"]
    for rise, fall in pairwise(sorted(moves, key=lambda move: move.period)):
        if event in (rise, fall) and rise.move.kind in RISES and fall.move.kind in FALLS:
            gained, lost = (abs((e.move.new.share or 0) - (e.move.old.share or 0)) for e in (rise, fall))
            if _UNDONE * gained <= lost <= gained / _UNDONE:
                return rise, fall
    return None


def headline(event: Event, pair: tuple[Event, Event] | None) -> Change:
    """A rise and its fall are told together only if the curve stays down. If not, the rise is the news."""
    if pair is None:
        return Change(event)
    rise, fall = pair
    stays_down = fall.move.series.highest(fall.move.new.periods.start) < (rise.move.new.share or 0)
    is_one_thing = stays_down and not sentences.sequel(fall.move) and not (rise.row["caveat"] or fall.row["caveat"])
    return Change(rise, fall) if is_one_thing else Change(event if rise.row["caveat"] else rise)


def untestable(axis: Axis) -> str:
    """Why a model can have no events; empty if it can."""
    if axis.is_undated:
        return "Nothing can change: the documents are taken as one period, with no dates."
    if not axis.has_history:
        return "No change has been tested: this model has no history yet."
    if (axis.documents[~axis.unmeasured] > 0).sum() < 2:
        return "Nothing changed: only one period has been measured so far."
    return ""


def no_changes(axis: Axis, since: str = "", until: str = "") -> str:
    """What to say when there is no event."""
    when = "".join(f" {word} {named(period)}" for word, period in (("since", since), ("until", until)) if period)
    when = when or " in the measured periods" * bool(axis.unmeasured.any())
    untested = " A last period that is thin or unfinished is not tested yet." * (since == axis.periods[-1])
    return untestable(axis) or f"Nothing changed{when}: no subject moved by more than chance explains.{untested}"


def unmeasured_notice(axis: Axis) -> str:
    """What a model of format 1 lacks, and the cure; empty if it lacks nothing."""
    if not (periods := axis.unmeasured_periods):
        return ""
    return (
        f"{counted(len(periods), 'period')} ({between(periods[0], periods[-1])}) came from an earlier release, and "
        f"{'is' if len(periods) == 1 else 'are'} not measured: shares there are first estimates, with no intervals "
        "and no tested changes. `sddm update MODEL OLD_INPUT` measures them, from the input that they were fitted on."
    )


def _of_subjects(tables: Mapping[str, pa.Table]) -> list[dict[str, Any]]:
    style = {
        row["topic_id"] for row in tables["topics"].select(["topic_id", "kind"]).to_pylist() if row["kind"] == STYLE
    }
    return [row for row in tables["events"].to_pylist() if row["topic_id"] not in style]


def _move_in(tables: Mapping[str, pa.Table], row: Mapping[str, Any], subject: str) -> Move:
    key, prefix, history = f"{subject}_id", "theme_" * (subject == "theme"), tables["history"]
    periods = sorted(history["period"].unique().to_pylist())
    documents = np.bincount(positions(history["period"], periods), numbers(history["documents"])).round()
    curves, shares = tables[f"{prefix}history"], np.full(len(periods), np.nan)
    own = numbers(curves[key]) == row[key]
    shares[positions(curves["period"], periods)[own]] = numbers(curves["share"])[own]
    rows = [other for other in tables[f"{prefix}events"].to_pylist() if other[key] == row[key]]
    return move_of(row, rows, Series(Axis(dict(zip(periods, documents, strict=True))), shares, documents))
