"""Where the local engine's rows come from: splits, which its threads read independently."""

import functools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.scan import Scan
from sddm_spark.engines.spool import Spool

Split = Iterable[pa.RecordBatch]  # lazy, and read once


@dataclass(frozen=True)
class Source:
    """
    Attributes:
        splits: makes the splits afresh for each pass. Whatever must be sorted or joined first is done in it.
        divisible: whether several tasks may share a split.
    """

    splits: Callable[[], Sequence[Split]]
    divisible: bool = True

    def select(self, columns: Sequence[str]) -> "Source":
        """A source that need not have other columns."""
        return self

    def skipping(self, column: str, ranges: Sequence[tuple[Any, Any]]) -> "Source":
        """A source that need not have the rows in these ranges."""
        return self

    def between(self, column: str, low: Any, high: Any) -> "Source":
        """A source that need not have the rows outside this range."""
        return self


class Spooled(Source):
    def __init__(self, spool: Spool, positions: Sequence[int] | None = None) -> None:
        wanted = range(len(spool)) if positions is None else positions
        super().__init__(lambda: [map(spool.read, [position]) for position in wanted])
        self._spool, self._positions = spool, wanted

    def between(self, column: str, low: Any, high: Any) -> Source:
        return Spooled(self._spool, [at for at in self._positions if self._spool.may_hold(at, column, low, high)])


class Scanned(Source):
    def __init__(self, scan: Scan) -> None:
        super().__init__(lambda: [scan.reader([fragment]) for fragment in scan.fragments])
        self._scan = scan

    def select(self, columns: Sequence[str]) -> Source:
        return Scanned(replace(self._scan, columns=list(columns)))

    def skipping(self, column: str, ranges: Sequence[tuple[Any, Any]]) -> Source:
        return Scanned(self._scan.skipping(column, ranges))


def at_key_changes(ordered: Spool, keys: Sequence[str]) -> list[Split]:
    """Splits of sorted batches, none of which ends in the middle of a key: about one for each batch."""
    stretches = []  # (split, batch, first row, rows)
    split, previous = 0, None
    for position, batch in enumerate(ordered):
        columns = [batch.column(key) for key in keys]
        # A batch's first rows may continue the last one's key, and then belong to its split.
        continuing = 0 if previous is None else _leading_rows(columns, previous, len(batch))
        stretches.append((split, position, 0, continuing))
        split += continuing < len(batch)
        stretches.append((split, position, continuing, len(batch) - continuing))
        previous = [column[-1] for column in columns]
    filled = (stretch for stretch in stretches if stretch[-1])
    return [_stretched(ordered, list(own)) for _, own in groupby(filled, key=operator.itemgetter(0))]


def _leading_rows(columns: list[pa.Array], key: list[pa.Scalar], rows: int) -> int:
    if not columns:
        return rows
    equal = (
        pc.equal(own, value) if value.is_valid else pc.is_null(own) for own, value in zip(columns, key, strict=True)
    )
    return pc.sum(functools.reduce(pc.and_, equal)).as_py() or 0


def _stretched(spool: Spool, stretches: list[tuple[int, int, int, int]]) -> Iterator[pa.RecordBatch]:
    for _, position, start, rows in stretches:
        yield spool.read(position).slice(start, rows)
