"""What the page is made from.

The page must stay small whatever the model's size. So each kind of section is packed in order of importance until
its part of the room is used, and the page says what was left out.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sddm_spark.report import figures
from sddm_spark.report.axis import Axis
from sddm_spark.report.closeups import closeups
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.opening import axis_data, summary
from sddm_spark.report.packing import curve_data, pack, size, while_they_fit
from sddm_spark.report.story import Story, read_story
from sddm_spark.report.style import rounded
from sddm_spark.report.text import clipped
from sddm_spark.report.topics import MAX_NAME
from sddm_spark.report.trajectories import charted_words
from sddm_spark.report.words import read_word_ids, read_word_probs
from sddm_spark.store import Store

_GROUP_CELLS = 400_000  # groups by topics by columns, past which a group's periods share a column
_FEWEST_GROUP_COLUMNS = 6
_WORD_COLUMNS = 80
_ROOM_FOR_CHARTS, _ROOM_FOR_GROUPS = 0.45, 0.7  # each of the room that is left by then


def sections(store: Store, room: int) -> dict[str, str]:
    """Every section by its id, in `room` bytes. The page starts from `summary`."""
    story = read_story(store)
    shares = GroupShares(store, story.axis, story.topics)
    columns = _GROUP_CELLS // max(len(shares.groups) * len(story.topics), 1)
    group_axis = story.axis.in_columns(min(max(columns, _FEWEST_GROUP_COLUMNS), len(story.axis.labels)))
    groups = {
        "names": [clipped(group, MAX_NAME) for group in shares.groups],
        "documents": shares.sizes.sum(axis=1).round().tolist(),
        "axis": axis_data(group_axis),
        "figure": figures.compared({}, group_axis),
    }
    packed = {"summary": pack(summary(store, story) | {"groups": groups})}
    packed |= while_they_fit(_charts(store, story), (room - size(packed)) * _ROOM_FOR_CHARTS)
    packed |= while_they_fit(_groups(shares, group_axis), (room - size(packed)) * _ROOM_FOR_GROUPS)
    charted = [topic for topic in story.topics if f"charts-{topic.topic_id}" in packed]
    return packed | closeups(store, story, charted, room - size(packed))


def _charts(store: Store, story: Story) -> Iterator[tuple[str, Any]]:
    word_ids, word_axis = read_word_ids(store), story.axis.in_columns(_WORD_COLUMNS)
    wanted = {
        topic.topic_id: {word: word_ids[word] for word in charted_words(topic, trajectory) if word in word_ids}
        for topic in story.topics
        if (trajectory := story.trajectories[topic.topic_id]).shares
    }
    probs = read_word_probs(store, word_axis, wanted, story.shown_as)
    for topic in story.topics:
        curve = story.curves[topic.topic_id].by_column(story.axis).rounded()
        charts: dict[str, Any] = {"share": figures.share(curve, story.events_of(topic), story.axis)}
        if own := probs.get(topic.topic_id):
            charts["words"] = figures.words({word: rounded(values) for word, values in own.items()}, word_axis)
            charts["wordNames"] = list(own)
        yield f"charts-{topic.topic_id}", charts


def _groups(shares: GroupShares, axis: Axis) -> Iterator[tuple[str, Any]]:
    """Each group's documents and its curve of each topic, the largest group first."""
    for index in np.argsort(-shares.sizes.sum(axis=1), kind="stable") if len(shares.groups) > 1 else ():
        curves = shares.of_group(shares.groups[index]).pooled(shares.sizes[index], axis.starts)
        sizes = np.add.reduceat(shares.sizes[index], axis.starts).round(1).tolist()
        yield (
            f"group-{index}",
            {"sizes": sizes, "curves": [curve_data(curves[row]) for row in range(len(curves.share))]},
        )
