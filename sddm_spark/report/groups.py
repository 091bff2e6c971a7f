"""How much of each group each topic takes."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.report.axis import Axis, numbers, positions, ratio
from sddm_spark.report.curves import BOUNDS, Curves, forward_only
from sddm_spark.report.text import suggestion
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

_RULE_OF_THREE = 3  # what is seen in none of n documents has a share under 3 / n, 19 times in 20


class GroupShares:
    """`group_history` as a sparse topic by group by period array, to be sliced either way.

    Unmeasured periods, and topics that are not in the history, have the forward estimates of `shares`.
    A slice is NaN where a group has no documents, which is not the same as a share of zero.

    Attributes:
        sizes: (groups, periods) how many documents each group has.
    """

    def __init__(self, store: Store, axis: Axis, topics: Sequence[Topic]) -> None:
        self._ids = [topic.topic_id for topic in topics]
        self._forward = forward_only(axis, topics)
        measured = store.read("group_history")
        estimated = store.read(
            "shares", periods=list(compress(axis.periods, axis.unmeasured | self._forward.any(axis=0)))
        )
        names = {name for table in (measured, estimated) for name in pc.unique(table["group"]).to_pylist()}
        self.groups: list[str] = sorted(names)
        self._measured, self._estimated = (
            _Entries(rows, self._ids, self.groups, axis) for rows in (measured, estimated)
        )
        self.sizes = np.where(axis.unmeasured, self._estimated.implied_sizes(), self._measured.summed_sizes())

    def index(self, group: str) -> int:
        if group not in self.groups:
            raise UserError(f"The model has no group {group!r}. {suggestion(str(group), self.groups, 'groups')}")
        return self.groups.index(group)

    def of_group(self, group: str) -> Curves:
        """(topics, periods): each topic's share of the group."""
        index = self.index(group)
        measured, estimated = (entries.of_group(index) for entries in (self._measured, self._estimated))
        return _joined(measured, estimated, self._forward, self.sizes[index])

    def of_topic(self, topic_id: int) -> Curves:
        """(groups, periods): the topic's share of each group."""
        row = self._ids.index(topic_id)
        measured, estimated = (entries.of_topic(row) for entries in (self._measured, self._estimated))
        return _joined(measured, estimated, self._forward[row], self.sizes)


class _Entries:
    """The rows of `group_history` or `shares` as parallel arrays."""

    def __init__(self, table: pa.Table, topic_ids: Sequence[int], groups: Sequence[str], axis: Axis) -> None:
        self._topic, self._group = positions(table["topic_id"], topic_ids), positions(table["group"], groups)
        self._period = positions(table["period"], axis.periods)
        self._values = {name: numbers(table[name]) for name in (*BOUNDS, "documents") if name in table.column_names}
        self._topics, self._groups, self._periods = len(topic_ids), len(groups), len(axis.periods)

    def summed_sizes(self) -> np.ndarray:
        """(groups, periods) documents, where the topics and the unexplained part account for all of them."""
        cells = self._group * self._periods + self._period
        sizes = np.bincount(cells, self._values["documents"], self._groups * self._periods)
        return sizes.reshape(self._groups, self._periods)

    def implied_sizes(self) -> np.ndarray:
        """(groups, periods) documents, from any one topic's documents and share."""
        sizes = np.zeros((self._groups, self._periods))
        np.fmax.at(sizes, (self._group, self._period), ratio(self._values["documents"], self._values["share"]))
        return sizes

    def of_group(self, index: int) -> Curves:
        return self._curves(self._topic, self._topics, (self._group == index) & (self._topic >= 0))

    def of_topic(self, row: int) -> Curves:
        return self._curves(self._group, self._groups, self._topic == row)

    def _curves(self, rows: np.ndarray, height: int, chosen: np.ndarray) -> Curves:
        curves, entries = Curves.unknown(height, self._periods), np.flatnonzero(chosen)
        for name in set(BOUNDS) & set(self._values):
            getattr(curves, name)[rows[entries], self._period[entries]] = self._values[name][entries]
        return curves


def _joined(measured: Curves, estimated: Curves, forward: np.ndarray, sizes: np.ndarray) -> Curves:
    """A measured group that has no row for a topic has a negligible share of it."""
    negligible = np.isnan(measured.share) & (sizes > 0) & ~forward
    share = np.where(forward, estimated.share, np.where(negligible, 0, measured.share))
    ceiling = _RULE_OF_THREE / np.maximum(sizes, _RULE_OF_THREE)
    return Curves(share, np.where(negligible, 0, measured.low), np.where(negligible, ceiling, measured.high))


def strongest(curves: Curves, sizes: np.ndarray, most: int) -> list[int]:
    """The `most` rows of one topic's (groups, periods) in which its share is surely highest; those first."""
    overall = Curves(np.nan_to_num(curves.share), curves.low, curves.high).overall(sizes)
    surely = np.where(np.isnan(overall.low), overall.share, overall.low)
    return np.argsort(-np.nan_to_num(surely), kind="stable")[:most].tolist()
