"""Periods as the columns of a chart, and table columns as arrays."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.report.text import between
from sddm_spark.store import Store

_BATCHES = 8
_BATCH_PERIODS = 10, 100
_TICK_CHARACTERS = 60
_TICK_STEPS = 1, 2, 3, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000


class Axis:
    """The model's periods, evenly spaced. Past `most` of them, each column holds `step` neighbours."""

    def __init__(self, documents: Mapping[str, float], most: int | None = None) -> None:
        self.periods = sorted(documents)
        self.documents = np.array([documents[period] for period in self.periods], dtype=float)
        self.position = {period: index for index, period in enumerate(self.periods)}
        self.step = math.ceil(len(self.periods) / most) if most and self.periods else 1
        runs = [self.periods[start : start + self.step] for start in range(0, len(self.periods), self.step)]
        self.labels = [between(run[0], run[-1]) for run in runs]

    def column(self, period: str) -> int:
        return self.position[period] // self.step

    def mean(self, values: np.ndarray) -> np.ndarray:
        """(..., periods) to (..., columns), weighted by documents. NaN is left out, and stays if there is no more."""
        starts = np.arange(0, len(self.periods), self.step)
        totals = np.add.reduceat(np.nan_to_num(values) * self.documents, starts, axis=-1)
        return ratio(totals, np.add.reduceat(~np.isnan(values) * self.documents, starts, axis=-1))

    def ticks(self) -> dict[int, str]:
        """The columns to label: as many as fit across a chart, at round years where there is a choice."""
        starts = self.periods[:: self.step]
        room = _TICK_CHARACTERS // (len(starts[0]) + 2)
        steps = (1, 2, 3, 4, 6, 12, 24, 60, 120) if len(starts[0]) == len("2017-03") else ()
        step = next((s for s in (*steps, *_TICK_STEPS) if len(starts) <= s * room), len(starts))
        first = next((i for i, period in enumerate(starts[:step]) if period.isdigit() and int(period) % step == 0), 0)
        return {column: starts[column] for column in range(first, len(starts), step)}

    def batches(self, store: Store, name: str, **selection: Any) -> Iterator[pa.Table]:
        """A large table, some periods at a time. The batches are few, as each may be a Spark job."""
        size = int(np.clip(math.ceil(len(self.periods) / _BATCHES), *_BATCH_PERIODS))
        for start in range(0, len(self.periods), size):
            yield store.read(name, periods=self.periods[start : start + size], **selection)


def read_axis(store: Store, most: int | None = None) -> Axis:
    rows = store.read("commits", columns=["period", "documents_used"]).to_pylist()
    return Axis({row["period"]: max(row["documents_used"], 1) for row in rows}, most)


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """`above / below`, with NaN where there is nothing below."""
    return above / np.where(below > 0, below, np.nan)


def numbers(column: pa.ChunkedArray) -> np.ndarray:
    """A column without nulls. Arrow's own `to_numpy` would import pandas, which takes longer than `sddm topics`."""
    kind = np.dtype(f"{'f' if pa.types.is_floating(column.type) else 'i'}{column.type.bit_width // 8}")
    chunks = [np.frombuffer(c.buffers()[1], kind, len(c), c.offset * kind.itemsize) for c in column.chunks if len(c)]
    return np.concatenate([np.zeros(0, kind), *chunks])


def positions(column: pa.ChunkedArray, keys: Sequence[Any]) -> np.ndarray:
    """Where each of the column's values stands in `keys`, or -1."""
    position = {key: index for index, key in enumerate(keys)}
    distinct = pc.unique(column)
    found = np.array([position.get(value, -1) for value in distinct.to_pylist()], dtype=np.int32)
    return found[numbers(pc.index_in(column, value_set=distinct))]
