"""What the page is made from.

The page must stay small whatever the model's size. So each kind of section is packed in order of importance until
its part of the room is used, and the page says what was left out.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sddm_spark.report.axis import Axis
from sddm_spark.report.closeups import closeups
from sddm_spark.report.curves import read_theme_curves
from sddm_spark.report.groups import GroupShares
from sddm_spark.report.packing import axis_data, curve_data, pack, size, while_they_fit
from sddm_spark.report.page_changes import key_of
from sddm_spark.report.page_data import PageData, read_page_data
from sddm_spark.report.style import listed, rounded
from sddm_spark.report.summary import summary
from sddm_spark.report.text import MAX_NAME, clipped
from sddm_spark.report.themes import read_themes
from sddm_spark.report.trajectories import charted_words, word_tables
from sddm_spark.report.words import read_word_ids, read_word_probs
from sddm_spark.store import Store

_GROUP_CELLS = 400_000  # groups by topics by columns, past which a group's periods share a column
_FEWEST_GROUP_COLUMNS = 6
_WORD_COLUMNS = 80
_ROOM_FOR_CURVES, _ROOM_FOR_WORDS, _ROOM_FOR_GROUPS = 0.35, 0.3, 0.6  # each of the room that is left by then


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
    }
    packed = {"summary": pack(summary(store, data) | {"groups": groups})}
    packed |= while_they_fit(_fine_curves(store, data), (room - size(packed)) * _ROOM_FOR_CURVES)
    packed |= while_they_fit(_words(store, data), (room - size(packed)) * _ROOM_FOR_WORDS)
    packed |= while_they_fit(_groups(shares, group_axis), (room - size(packed)) * _ROOM_FOR_GROUPS)
    return packed | closeups(store, data, room - size(packed))


def _fine_curves(store: Store, data: PageData) -> Iterator[tuple[str, Any]]:
    """Curves period by period, where the summary's are not. Those that have a sentence beside them come first."""
    if data.axis.step == 1:
        return
    ids = [theme.theme_id for theme in read_themes(store, data.topics)]
    of_themes = read_theme_curves(store, data.axis, ids)
    curves = {f"theme-{theme_id}": of_themes[row] for row, theme_id in enumerate(ids)}
    curves |= {f"topic-{topic_id}": curve for topic_id, curve in data.curves.items()}
    for key in dict.fromkeys([*map(key_of, data.events), *curves]):
        yield f"curve-{key}", curve_data(curves[key])


def _words(store: Store, data: PageData) -> Iterator[tuple[str, Any]]:
    if data.axis.is_undated:
        return
    word_ids, axis = read_word_ids(store), data.axis.in_columns(_WORD_COLUMNS)
    wanted = {
        topic.topic_id: {word: word_ids[word] for word in charted_words(topic, trajectory) if word in word_ids}
        for topic in data.topics
        if (trajectory := data.trajectories[topic.topic_id]).shares
    }
    probs = read_word_probs(store, axis, wanted, data.shown_as, word_tables(store, data.shown_as))
    for topic in data.topics:
        lines = [[word, listed(rounded(values))] for word, values in probs.get(topic.topic_id, {}).items()]
        yield f"words-{topic.topic_id}", {"step": axis.step, "lines": lines}


def _groups(shares: GroupShares, axis: Axis) -> Iterator[tuple[str, Any]]:
    """Each group's documents and its curve of each topic, the largest group first."""
    for index in np.argsort(-shares.sizes.sum(axis=1), kind="stable") if len(shares.groups) > 1 else ():
        curves = shares.of_group(shares.groups[index]).pooled(shares.sizes[index], axis.starts)
        sizes = np.add.reduceat(shares.sizes[index], axis.starts).round(1).tolist()
        yield (
            f"group-{index}",
            {"sizes": sizes, "curves": [curve_data(curves[row]) for row in range(len(curves.share))]},
        )
