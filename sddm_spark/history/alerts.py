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
ESCALATION = 2.0  # times the share that was reported, at which a rise that goes on is news again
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
    """An event as it was reported: its first and last periods, by position, and its share if that is known."""

    first: int
    last: int
    after: float | None = None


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
        unknown = [event for event in story if not memory.has(event)]
        best, is_untold = story[0], len(unknown) == len(story)
        if is_untold and best["until"] >= since and not memory.is_slow(best):
            if min(event["p_value"] for event in story) > hindsight.false_alarms:
                continue  # the next period may make it sure
            news.recent.append(best)
        elif is_untold:
            news.past.append(best)
        remembered = [[_subject(e), e["kind"], e["period"], _last(e), e["after"]] for e in unknown]
        hindsight.announced = [*hindsight.announced, *remembered]
    return news


def _stories(events: list[Row]) -> list[list[Row]]:
    """Each story's events, the most important first. A fall that only ends a burst is left out."""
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
            (
                set(alert["words"]),
                DIRECTIONS[alert["kind"]],
                self._report(alert["period"], _last(alert), alert["after"]),
            )
            for alert in alerts.select(["words", "kind", "period", "latest", "until", "after"]).to_pylist()
        ]

    def has(self, event: Row) -> bool:
        """Whether it was reported, and has not grown far beyond that since."""
        reports, last = self._reports_of(event), bisect_left(self._periods, _last(event))
        has_escalated = DIRECTIONS[event["kind"]] > 0 and all(
            report.after is not None and last > report.last and event["after"] > ESCALATION * report.after
            for report in reports
        )
        return bool(reports) and not has_escalated

    def is_slow(self, event: Row) -> bool:
        """Whether it is a long climb that is seen for the first time, and so tells of the past."""
        own = self._report(event["period"], event["until"])
        return own.last - own.first >= SLOW and not self._reports_of(event)

    def _reports_of(self, event: Row) -> list[_Report]:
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
