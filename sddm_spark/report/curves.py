"""Shares over time with their intervals, from `history` and `theme_history`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.report.axis import Axis, numbers, positions, ratio
from sddm_spark.report.style import rounded
from sddm_spark.report.topics import Topic
from sddm_spark.store import Store

BOUNDS = "share", "low", "high"


@dataclass(frozen=True)
class Curves:
    """Arrays of one shape, whose last axis is time.

    A share is NaN where nothing is known, which is not the same as zero. One that is only the forward estimate of
    `trajectories` or `shares` has no interval: its `low` and `high` are NaN.
    """

    share: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def unknown(cls, *shape: int) -> "Curves":
        return cls(*np.full((3, *shape), np.nan))

    def __getitem__(self, index: Any) -> "Curves":
        return Curves(self.share[index], self.low[index], self.high[index])

    def rounded(self) -> "Curves":
        return Curves(rounded(self.share), rounded(self.low), rounded(self.high))

    def pooled(self, documents: np.ndarray, starts: np.ndarray) -> "Curves":
        """The mean by `documents` of each run of periods from one of `starts` to the next.

        Periods are separate samples, so the arms of their intervals add in quadrature.
        """
        if len(starts) == self.share.shape[-1]:
            return self
        weights = ~np.isnan(self.share) * documents

        def summed(values: np.ndarray) -> np.ndarray:
            return np.add.reduceat(np.where(weights > 0, values, 0), starts, axis=-1)

        total = summed(weights)
        share = ratio(summed(weights * self.share), total)
        below, above = (np.sqrt(summed((weights * (end - self.share)) ** 2)) for end in (self.low, self.high))
        return Curves(share, share - ratio(below, total), share + ratio(above, total))

    def by_column(self, axis: Axis) -> "Curves":
        return self.pooled(axis.documents, axis.starts)

    def overall(self, documents: np.ndarray) -> "Curves":
        """All periods as one, which leaves no axis of time."""
        return self.pooled(documents, np.array([0]))[..., 0]


def forward_only(axis: Axis, topics: Sequence[Topic]) -> np.ndarray:
    """(topics, periods): where the history has nothing, as the period is unmeasured or the topic is not shown."""
    return axis.unmeasured | np.array([not topic.confirmed for topic in topics], dtype=bool)[:, None]


def read_curves(store: Store, axis: Axis, topics: Sequence[Topic]) -> Curves:
    """(topics, periods). Where the history has nothing, the share is the forward estimate."""
    ids = [topic.topic_id for topic in topics]
    curves = Curves.unknown(len(ids), len(axis.periods))
    _fill(curves, store.read("history", topic_ids=ids, columns=["topic_id", "period", *BOUNDS]), "topic_id", ids, axis)
    if (lacking := forward_only(axis, topics)).any():
        forward = Curves.unknown(*lacking.shape)
        rows = store.read("trajectories", topic_ids=ids, columns=["topic_id", "period", "share"])
        _fill(forward, rows, "topic_id", ids, axis)
        curves.share[lacking] = forward.share[lacking]
    return curves


def read_theme_curves(store: Store, axis: Axis, theme_ids: Sequence[int]) -> Curves:
    """(themes, periods)."""
    curves = Curves.unknown(len(theme_ids), len(axis.periods))
    _fill(curves, store.read("theme_history"), "theme_id", theme_ids, axis)
    return curves


def _fill(curves: Curves, table: pa.Table, key: str, ids: Sequence[int], axis: Axis) -> None:
    rows, periods = positions(table[key], ids), positions(table["period"], axis.periods)
    wanted = (rows >= 0) & (periods >= 0)
    for name in set(BOUNDS) & set(table.column_names):
        getattr(curves, name)[rows[wanted], periods[wanted]] = numbers(table[name])[wanted]
