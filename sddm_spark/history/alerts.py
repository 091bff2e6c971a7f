"""Tell the events that are news from those that an earlier run reported, though their dates or sizes have moved."""

from bisect import bisect_left
from collections import defaultdict
from typing import Any

import pyarrow as pa

from sddm_spark.history.state import Hindsight

DIRECTIONS = {"born": 1, "returned": 1, "rose": 1, "fell": -1, "ended": -1, "reworded": 0}


def unannounced(hindsight: Hindsight, events: pa.Table, yardstick: pa.Table) -> list[dict[str, Any]]:
    """The new events, the most important first. They are then remembered in `hindsight`.

    An event is old if its topic was reported to move the same way at a date that it could have, give or take a period.
    """
    periods = hindsight.periods
    shown_as = dict(zip(yardstick["topic_id"].to_pylist(), yardstick["shown_as"].to_pylist(), strict=True))
    reported = defaultdict(list)
    for topic, kind, first, last in hindsight.announced:
        measured = topic if topic in shown_as else hindsight.resolved(topic)
        span = bisect_left(periods, first) - 1, bisect_left(periods, last) + 1
        reported[shown_as.get(measured, measured), DIRECTIONS[kind]].append(span)
    news = []
    for event in events.to_pylist():
        first, last = event["earliest"], max(event["latest"], event["until"])
        start, end = bisect_left(periods, first), bisect_left(periods, last)
        if not any(
            low <= end and start <= high for low, high in reported[event["topic_id"], DIRECTIONS[event["kind"]]]
        ):
            news.append(event)
            hindsight.announced = [*hindsight.announced, [event["topic_id"], event["kind"], event["period"], last]]
    return sorted(news, key=lambda event: -event["importance"])
