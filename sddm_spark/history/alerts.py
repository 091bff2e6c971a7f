"""Tell the events that are news from those that an earlier run reported, though their dates or sizes have moved."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import pyarrow as pa

from sddm_spark.history.events import Row, tested_periods
from sddm_spark.history.state import Hindsight
from sddm_spark.statistics.change_points import RECENT

DIRECTIONS = {"born": 1, "returned": 1, "rose": 1, "fell": -1, "ended": -1, "reworded": 0}
ESCALATION = 2.0  # times the odds of the share that was reported, at which a rise that goes on is news again
SLOW = 6  # periods that a change takes, from which it has not just happened
SAME_WORDS = 3  # that an event has in common with an alert of its time, if it is that one under another topic


class News(NamedTuple):
    """The best event of each story that has not been told, the most important first.

    Attributes:
        recent: those that have just happened.
        past: those that are only now understood.
    """

    recent: list[Row]
    past: list[Row]


class _Report(NamedTuple):
    """An event as it was reported: its first and last periods, by position, and its story's share if known."""

    first: int
    last: int
    after: float | None = None

    def outgrows(self, earlier: "_Report") -> bool:
        """Whether it has gone on rising since, to far beyond the earlier share."""
        if self.after is None or earlier.after is None or self.last <= earlier.last:
            return False
        return self.after * (1 - earlier.after) > ESCALATION * earlier.after * (1 - self.after)


def first_recent(hindsight: Hindsight, first_added: str | None) -> str:
    """The period from which an event has just happened: one of the last few, or any that an update has added."""
    watched = hindsight.periods[max(tested_periods(hindsight) - RECENT, 0)]
    return min(watched, first_added or watched)


def untold(hindsight: Hindsight, events: list[Row], shown_as: Mapping[int, int], alerts: pa.Table, since: str) -> News:
    """The news among topics' and themes' events, which is recent if it lasted until `since`. `hindsight` remembers it.

    A story is old if one of its events is, and an event with a caveat is never news.
    """
    memory, news = _Memory(hindsight, shown_as, alerts), News([], [])
    for story in _stories(events):
        best, reports = story[0], [memory.reports_of(event) for event in story]
        earlier, told = [report for own in reports for report in own], memory.as_report(best)
        is_untold = not earlier or (DIRECTIONS[best["kind"]] > 0 and all(map(told.outgrows, earlier)))
        is_slow = told.last - told.first >= SLOW and not earlier
        if is_untold and best["until"] >= since and not is_slow:
            if min(event["p_value"] for event in story) > hindsight.false_alarms:
                continue  # the next period may make it sure
            news.recent.append(best)
        elif is_untold:
            news.past.append(best)
        hindsight.announced = hindsight.announced + [
            [_subject(event), event["kind"], event["period"], _last(event), event["story_after"]]
            for event, own in zip(story, reports, strict=True)
            if is_untold or not own
        ]
    return news


def _stories(events: list[Row]) -> list[list[Row]]:
    """Each story's events, the most important first. Falls that only follow from a rise are left out."""
    stories = defaultdict(list)
    for event in sorted(events, key=lambda event: (-event["importance"], event["theme_id"] is None)):
        if event["caveat"] is None:
            stories[event["story"]].append(event)
    return [[event for event in story if DIRECTIONS[event["kind"]] > 0] or story for story in stories.values()]


def _subject(event: Row) -> int | str:
    return event["topic_id"] if event["theme_id"] is None else f"theme {event['theme_id']}"


def _last(event: Row) -> str:
    return max(event["latest"], event["until"])


class _Memory:
    """What earlier runs have reported."""

    def __init__(self, hindsight: Hindsight, shown_as: Mapping[int, int], alerts: pa.Table) -> None:
        self._periods = hindsight.periods
        self._by_subject: dict[tuple[int | str, int], list[_Report]] = defaultdict(list)
        for topic, kind, *report in hindsight.announced:  # format 2 has no share
            measured = topic if topic in shown_as else hindsight.resolved(topic)
            self._by_subject[shown_as.get(measured, measured), DIRECTIONS[kind]].append(self._report(*report))
        self._by_words = [
            (set(alert["words"]), DIRECTIONS[alert["kind"]], self.as_report(alert))
            for alert in alerts.select(["words", "kind", "period", "until", "story_after"]).to_pylist()
        ]

    def as_report(self, event: Row) -> _Report:
        return self._report(event["period"], event["until"], event["story_after"])

    def reports_of(self, event: Row) -> list[_Report]:
        """Those that said that its subject moved that way, at a date that it could have, give or take a period."""
        direction, own = DIRECTIONS[event["kind"]], self._report(event["earliest"], _last(event))
        reports = self._by_subject[_subject(event), direction] + [
            report
            for words, way, report in self._by_words
            if way == direction and len(words.intersection(event["words"])) >= SAME_WORDS
        ]
        return [report for report in reports if report.first <= own.last + 1 and own.first <= report.last + 1]

    def _report(self, first: str, last: str, after: float | None = None) -> _Report:
        return _Report(bisect_left(self._periods, first), bisect_left(self._periods, last), after)
