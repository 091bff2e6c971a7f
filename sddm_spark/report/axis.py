"""Periods as the columns of a chart, and table columns as arrays."""

import json
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.periods import WHOLE, check_label
from sddm_spark.report.text import between, short
from sddm_spark.store import Store

_BATCHES = 8
_BATCH_PERIODS = 10, 100
_THIN = 0.2  # of the median number of documents
_FEW_YEARS = 5  # past which months, weeks and days are labelled by their years
_TICK_CHARACTERS = 60
_TICK_STEPS = 1, 2, 3, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000


class Axis:
    """The model's periods, evenly spaced. Past `most` of them, each column holds `step` neighbours.

    Attributes:
        documents: (periods,) how many each one has.
        unmeasured: (periods,) whether it has documents but no rows in `history`, as in a model of format 1.
    """

    def __init__(self, documents: Mapping[str, float], most: int | None = None, unmeasured: Collection[str] = ()):
        self.periods = sorted(documents)
        self.documents = np.array([documents[period] for period in self.periods], dtype=float)
        self.unmeasured = np.array([period in unmeasured for period in self.periods], dtype=bool)
        self.position = {period: index for index, period in enumerate(self.periods)}
        self.step = math.ceil(len(self.periods) / most) if most and self.periods else 1
        self.starts = np.arange(0, len(self.periods), self.step)
        columns = [self.periods[start : start + self.step] for start in self.starts]
        self.labels = [between(column[0], column[-1]) for column in columns]

    def in_columns(self, most: int) -> "Axis":
        return Axis(dict(zip(self.periods, self.documents, strict=True)), most, set(self.unmeasured_periods))

    @property
    def unmeasured_periods(self) -> list[str]:
        return list(compress(self.periods, self.unmeasured))

    @property
    def has_history(self) -> bool:
        return bool(self.documents[~self.unmeasured].any())

    @property
    def unmeasured_columns(self) -> np.ndarray:
        return np.logical_or.reduceat(self.unmeasured, self.starts)

    @property
    def thin_columns(self) -> np.ndarray:
        """Whether each column has far fewer documents than is usual."""
        documents = np.add.reduceat(self.documents, self.starts)
        return documents < _THIN * np.median(documents)

    @cached_property
    def thin_periods(self) -> np.ndarray:
        return self.documents < _THIN * np.median(self.documents)

    @property
    def is_undated(self) -> bool:
        return self.periods == [WHOLE]

    def column(self, period: str) -> int:
        return self.position[period] // self.step

    def mean(self, values: np.ndarray) -> np.ndarray:
        """(..., periods) to (..., columns), weighted by documents. NaN is left out, and stays if there is no more."""
        totals = np.add.reduceat(np.nan_to_num(values) * self.documents, self.starts, axis=-1)
        return ratio(totals, np.add.reduceat(~np.isnan(values) * self.documents, self.starts, axis=-1))

    def ticks(self) -> dict[int, str]:
        """The columns to label: as many as fit across a chart, at round years where there is a choice."""
        starts = self.periods[:: self.step]
        years = {period[:4]: column for column, period in reversed(list(enumerate(starts))) if "-" in period}
        if len(years) > _FEW_YEARS:
            del years[starts[0][:4]]  # it may have begun before the first period
            return {years[year]: year for year in Axis(dict.fromkeys(years, 1)).ticks().values()}
        room = _TICK_CHARACTERS // (len(starts[0]) + 2)
        steps = (1, 2, 3, 4, 6, 12, 24, 60, 120) if len(starts[0]) == len("2017-03") else ()
        step = next((s for s in (*steps, *_TICK_STEPS) if len(starts) <= s * room), len(starts))
        first = next((i for i, period in enumerate(starts[:step]) if period.isdigit() and int(period) % step == 0), 0)
        return {column: short(starts[column]) for column in range(first, len(starts), step)}

    def batches(self, store: Store, name: str, **selection: Any) -> Iterator[pa.Table]:
        """A large table, some periods at a time. The batches are few, as each may be a Spark job."""
        size = int(np.clip(math.ceil(len(self.periods) / _BATCHES), *_BATCH_PERIODS))
        for start in range(0, len(self.periods), size):
            yield store.read(name, periods=self.periods[start : start + size], **selection)


def read_axis(store: Store, most: int | None = None) -> Axis:
    store.require()
    commits = store.read("commits", columns=["period", "documents_used"]).to_pylist()
    documents = {row["period"]: row["documents_used"] for row in commits}
    measured = set(pc.unique(store.read("history", columns=["period"])["period"]).to_pylist())
    return Axis(documents, most, {period for period, count in documents.items() if count} - measured)


def read_settings(store: Store) -> dict[str, Any]:
    """As they are stored, which is quicker than the model's whole specification."""
    return json.loads(store.read("commits", periods=store.periods()[-1:], columns=["settings"])["settings"][0].as_py())


def read_span(store: Store, since: str | int | None, until: str | int | None) -> tuple[str, str]:
    """What a user gave for these, as labels of the model's kind of period. "" is no limit."""
    first, last = (
        "" if given is None else check_label(str(given), read_settings(store)["period"], flag)
        for given, flag in ((since, "--since"), (until, "--until"))
    )
    if last and first > last:
        raise UserError(f"--since {since} is later than --until {until}. Give the earlier period first.")
    return first, last


def runs(chosen: np.ndarray) -> list[slice]:
    """The stretches in which `chosen` is true."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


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
