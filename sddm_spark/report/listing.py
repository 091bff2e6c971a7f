"""Topics and trajectories as rows and as plain text."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from sddm_spark.report.axis import read_axis
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.lives import read_lives
from sddm_spark.report.text import between, clipped, counted, percent
from sddm_spark.report.topics import Topic, established, read_topics
from sddm_spark.report.words import words_by_age
from sddm_spark.store import Store

TOPIC_COLUMNS = [field.name for field in dataclasses.fields(Topic)]
TRAJECTORY_COLUMNS = ["topic_id", "period", "status", "share", "documents", "drift", "top_words"]
_BARS = "▁▂▃▄▅▆▇█"
_OVERVIEW_COLUMNS = 60
_OVERVIEW_WORDS = 7


def sparkline(shares: np.ndarray) -> str:
    """A character for each share, against the largest; a dot where there is none."""
    shares = np.nan_to_num(shares)
    return "".join(_BARS[round(share / shares.max() * (len(_BARS) - 1))] if share else "·" for share in shares)


def in_group(store: Store, topics: Sequence[Topic], group: str) -> list[Topic]:
    """The topics that appear in `group`, the largest there first, with their sizes and periods within it."""
    axis = read_axis(store)
    shares = GroupShares(store, axis, topics)
    sizes, found = shares.sizes[shares.index(group)], []
    for topic, row in zip(topics, np.nan_to_num(shares.of_group(group)), strict=True):
        if active := [axis.periods[index] for index in np.flatnonzero(row)]:
            topic = dataclasses.replace(topic, first_period=active[0], last_period=active[-1])
            peak, documents = axis.periods[row.argmax()], float(row @ sizes)
            found.append(dataclasses.replace(topic, peak_period=peak, active_periods=len(active), documents=documents))
    return sorted(found, key=lambda topic: -topic.documents)


def sparklines(store: Store, topics: Sequence[Topic], group: str | None, width: int) -> list[str]:
    axis = read_axis(store, width)
    if group is not None:
        return [sparkline(row) for row in GroupShares(store, axis, topics).of_group(group)]
    return [sparkline(axis.mean(life.shares)) for life in read_lives(store, axis, topics)]


def trajectory(store: Store, topic: Topic, group: str | None = None) -> list[dict[str, Any]]:
    """A row for each period in which the topic is active. With a group, `share` and `documents` are the group's."""
    rows = store.read("trajectories", topic_ids=[topic.topic_id], columns=TRAJECTORY_COLUMNS).to_pylist()
    rows.sort(key=lambda row: row["period"])
    if group is not None:
        axis = read_axis(store)
        shares = GroupShares(store, axis, [topic])
        sizes, within = shares.sizes[shares.index(group)], np.nan_to_num(shares.of_group(group)[0])
        for row in rows:
            index = axis.position[row["period"]]
            row.update(share=float(within[index]), documents=float(within[index] * sizes[index]))
    return rows


def overview(store: Store, limit: int = 10) -> str:
    """The `limit` largest topics in the order of their peaks: each one's life, and its words early and late."""
    topics, axis = established(read_topics(store)), read_axis(store, _OVERVIEW_COLUMNS)
    lives = sorted(read_lives(store, axis, topics[:limit]), key=lambda life: life.topic.peak_period)
    first, last = axis.periods[0], axis.periods[-1]
    lines = [f"The largest {len(lives)} of {counted(len(topics), 'topic')}, {between(first, last)}:"]
    for life in lives:
        topic, ages = life.topic, [", ".join(words[:_OVERVIEW_WORDS]) for words in words_by_age(life, axis)]
        lines += [
            "",
            f"#{topic.topic_id} {topic.title}  ({topic.life}; {percent(life.shares.max())} in {topic.peak_period})",
            f"    {first} {sparkline(axis.mean(life.shares))} {last}",
            *([f"    early: {ages[0]}", f"    late:  {ages[-1]}"] if len(ages) > 1 else [f"    words: {ages[0]}"]),
        ]
    return "\n".join(clipped(line, 200) for line in lines)
