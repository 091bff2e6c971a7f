"""How much of each group each topic takes."""

from collections.abc import Sequence

import numpy as np

from sddm_spark.errors import UserError
from sddm_spark.report.axis import Axis, numbers, positions, ratio
from sddm_spark.report.text import suggestion
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store


class GroupShares:
    """The `shares` table as a sparse topic by group by column array, to be sliced either way.

    A slice is NaN where a group has no documents, which is not the same as a share of zero.
    """

    def __init__(self, store: Store, axis: Axis, topics: Sequence[Topic]) -> None:
        table = store.read("shares", periods=axis.periods)
        self.groups: list[str] = sorted(table["group"].unique().to_pylist())
        self._row = {topic.topic_id: row for row, topic in enumerate(topics)}
        self._topic = positions(table["topic_id"], list(self._row))
        self._group = positions(table["group"], self.groups)
        self._documents = numbers(table["documents"])
        period = positions(table["period"], axis.periods)
        self._column = period // axis.step
        sizes = np.zeros((len(self.groups), len(axis.periods)))
        np.fmax.at(sizes, (self._group, period), ratio(self._documents, numbers(table["share"])))
        self.sizes = np.add.reduceat(sizes, np.arange(0, len(axis.periods), axis.step), axis=1)  # (groups, columns)

    def index(self, group: str) -> int:
        if group not in self.groups:
            raise UserError(f"The model has no group {group!r}. {suggestion(str(group), self.groups, 'groups')}")
        return self.groups.index(group)

    def of_group(self, group: str) -> np.ndarray:
        """(topics, columns): each topic's share of the group."""
        index = self.index(group)
        documents = self._summed(self._topic, len(self._row), (self._group == index) & (self._topic >= 0))
        return ratio(documents, self.sizes[index])

    def of_topic(self, topic_id: int, most: int) -> dict[str, np.ndarray]:
        """The topic's share by column in the `most` groups that gave it the most, summed over time; those first."""
        shares = ratio(self._summed(self._group, len(self.groups), self._topic == self._row[topic_id]), self.sizes)
        return {self.groups[row]: shares[row] for row in np.argsort(-np.nansum(shares, axis=1), kind="stable")[:most]}

    def _summed(self, rows: np.ndarray, height: int, chosen: np.ndarray) -> np.ndarray:
        documents, entries = np.zeros((height, self.sizes.shape[1])), np.flatnonzero(chosen)
        np.add.at(documents, (rows[entries], self._column[entries]), self._documents[entries])
        return documents
