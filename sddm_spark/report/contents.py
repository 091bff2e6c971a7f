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
from sddm_spark.report.packing import curve_data, pack, size, while_they_fit
from sddm_spark.report.page_data import PageData, read_page_data
from sddm_spark.report.style import rounded
from sddm_spark.report.summary import axis_data, summary
from sddm_spark.report.text import clipped
from sddm_spark.report.topics import MAX_NAME
from sddm_spark.report.trajectories import charted_words, word_tables
from sddm_spark.report.words import read_word_ids, read_word_probs
from sddm_spark.store import Store

_GROUP_CELLS = 400_000  # groups by topics by columns, past which a group's periods share a column
_FEWEST_GROUP_COLUMNS = 6
_WORD_COLUMNS = 80
_ROOM_FOR_CHARTS, _ROOM_FOR_GROUPS = 0.45, 0.7  # each of the room that is left by then


def sections(store: Store, room: int) -> dict[str, str]:
    """Every section by its id, in `room` bytes. The page starts from `summary`."""
    data = read_page_data(store)
    shares = GroupShares(store, data.axis, data.topics)
    columns = _GROUP_CELLS // max(len(shares.groups) * len(data.topics), 1)
    group_axis = data.axis.in_columns(min(max(columns, _FEWEST_GROUP_COLUMNS), len(data.axis.labels)))
    groups = {
        "names": [clipped(group, MAX_NAME) for group in shares.groups],
        "documents": shares.sizes.sum(axis=1).round().tolist(),
        "axis": axis_data(group_axis),
        "figure": figures.compared({}, group_axis),
    }
    packed = {"summary": pack(summary(store, data) | {"groups": groups})}
    packed |= while_they_fit(_charts(store, data), (room - size(packed)) * _ROOM_FOR_CHARTS)
    packed |= while_they_fit(_groups(shares, group_axis), (room - size(packed)) * _ROOM_FOR_GROUPS)
    charted = [topic for topic in data.topics if f"charts-{topic.topic_id}" in packed]
    return packed | closeups(store, data, charted, room - size(packed))


def _charts(store: Store, data: PageData) -> Iterator[tuple[str, Any]]:
    word_ids, word_axis = read_word_ids(store), data.axis.in_columns(_WORD_COLUMNS)
    wanted = {
        topic.topic_id: {word: word_ids[word] for word in charted_words(topic, trajectory) if word in word_ids}
        for topic in data.topics
        if (trajectory := data.trajectories[topic.topic_id]).shares
    }
    probs = read_word_probs(store, word_axis, wanted, data.shown_as, word_tables(store, data.shown_as))
    for topic in data.topics:
        curve = data.curves[topic.topic_id].by_column(data.axis).rounded()
        charts: dict[str, Any] = {"share": figures.share(curve, data.events_of(topic), data.axis)}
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
