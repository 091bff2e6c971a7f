"""Batches held in memory up to a bound, and on disk beyond it."""

import os
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.batches import from_bytes, to_bytes
from sddm_spark.errors import UserError


class Budget:
    """The bytes that all of an engine's spools may hold between them, and those that they have spilled."""

    def __init__(self, limit: int) -> None:
        self.limit, self.held, self.spilled = limit, 0, 0
        self._lock = threading.RLock()  # the garbage collector may give bytes back in the middle of `take`

    def take(self, size: int, part: float) -> bool:
        """Whether these bytes fit in this part of the limit. If so, they are taken."""
        with self._lock:
            fits = self.held + size <= part * self.limit
            self.held += size * fits
            self.spilled += size * (not fits)
            return fits

    def give_back(self, sizes: list[int]) -> None:
        with self._lock:
            self.held -= sum(sizes)


class _Extent(NamedTuple):
    offset: int
    size: int


class Spool:
    """Batches, by the order of their arrival. Threads may add and read at the same time.

    Its file has no name, so that not even a kill leaves it behind.
    """

    def __init__(self, schema: pa.Schema, budget: Budget, part: float = 1.0) -> None:
        self.schema, self._budget, self._part = schema, budget, part
        self._batches: list[pa.RecordBatch | _Extent] = []
        self._ranges: dict[tuple[int, str], tuple[Any, Any]] = {}
        self._taken: list[int] = []
        self._files: list[IO[bytes]] = []
        self._lock = threading.Lock()
        self.close = weakref.finalize(self, _release, budget, self._taken, self._batches, self._files)

    def __len__(self) -> int:
        return len(self._batches)

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        return (self.read(position) for position in range(len(self)))

    @property
    def is_large(self) -> bool:
        """Whether it has spilled, or holds more than Arrow can safely put in one array."""
        return bool(self._files) or sum(self._taken) > 1 << 30

    def add(self, batch: pa.RecordBatch) -> int:
        """Returns the batch's position."""
        fits = self._budget.take(size := batch.nbytes, self._part)
        with self._lock:
            self._taken.append(size * fits)
            self._batches.append(batch if fits else self._spilled(batch))
            return len(self._batches) - 1

    def read(self, position: int) -> pa.RecordBatch:
        entry = self._batches[position]
        if not isinstance(entry, _Extent):
            return entry
        with self._lock:
            self._files[0].seek(entry.offset)
            data = self._files[0].read(entry.size)
        return from_bytes(data).to_batches()[0]

    def may_hold(self, position: int, column: str, low: Any, high: Any) -> bool:
        """Whether a batch's range of values meets this one. The batch is read for it only once."""
        if (position, column) not in self._ranges:
            ends = pc.min_max(self.read(position).column(column))
            self._ranges[position, column] = ends["min"].as_py(), ends["max"].as_py()
        least, most = self._ranges[position, column]
        return least is not None and least <= high and most >= low

    def table(self) -> pa.Table:
        return pa.Table.from_batches(list(self), self.schema)

    def _spilled(self, batch: pa.RecordBatch) -> _Extent:
        data = to_bytes(batch)
        try:
            if not self._files:
                self._files.append(tempfile.TemporaryFile(prefix="sddm-"))  # noqa: SIM115
            offset = self._files[0].seek(0, os.SEEK_END)
            self._files[0].write(data)
            self._files[0].flush()
        except OSError as error:
            raise UserError(
                f"Cannot spill to {tempfile.gettempdir()}: {error.strerror}. Point TMPDIR at a disk with room."
            ) from None
        return _Extent(offset, len(data))


def _release(budget: Budget, taken: list[int], batches: list[Any], files: list[IO[bytes]]) -> None:
    budget.give_back(taken)
    batches.clear()
    for file in files:
        file.close()
