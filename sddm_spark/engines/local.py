"""The engine that needs no Java: this machine's cores, with Arrow in memory and DuckDB beyond it."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import pyarrow as pa

from sddm_spark.engines import shuffles
from sddm_spark.engines.base import Batches, Engine, Rows, T, Transform
from sddm_spark.engines.batches import conformed, divided, fields, merged, selected, sliced, within
from sddm_spark.engines.scan import Scan
from sddm_spark.engines.session import cores
from sddm_spark.engines.splits import Scanned, Source, Split, Spooled, at_key_changes
from sddm_spark.engines.spool import Budget, Spool
from sddm_spark.engines.threads import run_tasks

_PARTIAL_SUM_BYTES = 16 << 20
_KEPT_PART = 0.6  # of the memory; the rest is left for the sorts of each batch of periods


class LocalEngine(Engine):
    """`tasks` threads, which hold `memory` bytes of rows between them and spill the rest to the temporary folder."""

    name = "local"
    spark = None

    def __init__(self, tasks: int | None = None, memory: int = 512 << 20) -> None:
        self.tasks, self.budget, self._stopped = tasks or cores(), Budget(memory), threading.Event()

    def from_arrow(self, table: pa.Table) -> Rows:
        return LocalRows(self, table.schema, Source(lambda: [table.to_batches()]))

    def generate(self, items: Sequence[T], read: Callable[[T], Iterable[pa.RecordBatch]], schema: pa.Schema) -> Rows:
        def split(item: T) -> Batches:
            for batch in read(item):
                yield conformed(batch, schema)

        return LocalRows(self, schema, Source(lambda: [split(item) for item in items]))

    def from_dataset(self, dataset: Any) -> Rows:
        return LocalRows(self, dataset.schema, Scanned(Scan(dataset)))

    def stop(self) -> None:
        stopped, self._stopped = self._stopped, threading.Event()
        stopped.set()

    def run(self, work: Callable[[Batches], Iterable[T]], splits: Sequence[Split], divisible: bool) -> list[T]:
        return run_tasks(work, splits, divisible, self.tasks, self._stopped)

    def spooled(self, batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> Spool:
        spool, stopped = Spool(schema, self.budget), self._stopped
        for batch in sliced(batches):
            if stopped.is_set():
                raise CancelledError
            spool.add(conformed(batch, schema))
        return spool


@dataclass
class LocalRows(Rows):
    """A source, and the steps that each task takes its batches through. `is_mapped` once a step changes values."""

    engine: LocalEngine
    schema: pa.Schema
    source: Source
    steps: tuple[Transform, ...] = ()
    is_mapped: bool = False

    def select(self, columns: Sequence[str]) -> Rows:
        source = self.source if self.steps else self.source.select(columns)
        if source is not self.source:
            return replace(self, schema=fields(self.schema, columns), source=source)
        return replace(self, schema=fields(self.schema, columns), steps=(*self.steps, partial(selected, columns)))

    def skipping(self, column: str, ranges: Sequence[tuple[Any, Any]]) -> Rows:
        return self if self.is_mapped else replace(self, source=self.source.skipping(column, ranges))

    def between(self, column: str, low: Any, high: Any) -> Rows:
        source = self.source if self.is_mapped else self.source.between(column, low, high)
        return replace(self, source=source, steps=(*self.steps, partial(within, column, low, high)))

    def map(self, transform: Transform, schema: pa.Schema) -> "LocalRows":
        def step(batches: Batches) -> Batches:
            return (conformed(batch, schema) for batch in transform(batches))

        return replace(self, schema=schema, steps=(*self.steps, step), is_mapped=True)

    def results(self, work: Callable[[Batches], Iterable[T]]) -> Iterator[T]:
        splits, divisible = self.source.splits(), self.source.divisible
        return iter(self.engine.run(lambda batches: work(self._stepped(batches)), splits, divisible))

    def per_group(self, column: str, costs: Sequence[float], work: Callable[[pa.Table], T]) -> dict[int, T]:
        parts = Spool(self.schema, self.engine.budget)

        def divide(batches: Batches) -> Iterator[tuple[int, int]]:
            return ((value, parts.add(piece)) for value, piece in divided(column, batches))

        def each_group(batches: Batches) -> Iterator[tuple[int, T]]:
            for batch in batches:
                value = batch.column(0)[0].as_py()
                yield value, work(pa.Table.from_batches([parts.read(position) for position in positions[value]]))

        found = groupby(sorted(self.results(divide)), key=lambda pair: pair[0])
        positions = {value: [position for _, position in pairs] for value, pairs in found}
        costliest_first = sorted(positions, key=lambda value: -costs[value])
        # A split holds only a group's number, so its rows are read once a thread is free for them.
        splits = [[pa.RecordBatch.from_pydict({column: [value]})] for value in costliest_first]
        return dict(self.engine.run(each_group, splits, divisible=False))

    def summed(self, keys: Sequence[str]) -> Rows:
        def partial_sums(batches: Batches) -> Batches:
            for batch in merged(batches, _PARTIAL_SUM_BYTES):
                yield from shuffles.summed(pa.Table.from_batches([batch]), keys).to_batches()

        partials = self.map(partial_sums, self.schema)
        return self._shuffled(lambda memory: shuffles.sums(partials.spool(), keys, memory), self.schema)

    def gathered(self, keys: Sequence[str], order: Sequence[str] = ()) -> Rows:
        def splits() -> Sequence[Split]:
            rows = self.spool()
            if columns := [*keys, *order]:
                rows = self.engine.spooled(shuffles.sort(rows, columns, self.engine.budget.limit), self.schema)
            return at_key_changes(rows, keys)

        return LocalRows(self.engine, self.schema, Source(splits, divisible=False))

    def joined(self, other: Rows, keys: Sequence[str]) -> Rows:
        assert isinstance(other, LocalRows)
        schema = pa.schema(
            [*self.schema, *(field.with_nullable(True) for field in other.schema if field.name not in keys)]
        )
        return self._shuffled(lambda memory: shuffles.left_join(self.spool(), other.spool(), keys, memory), schema)

    def followed_by(self, other: Rows) -> Rows:
        assert isinstance(other, LocalRows)

        def splits() -> Sequence[Split]:
            return [rows._stepped(sliced(split)) for rows in (self, other) for split in rows.source.splits()]

        return LocalRows(self.engine, self.schema, Source(splits))

    def largest(self, column: str, count: int, ties: str) -> pa.Table:
        def best(batches: Iterable[pa.RecordBatch]) -> list[pa.RecordBatch]:
            kept: list[pa.RecordBatch] = []
            for batch in merged(batches, _PARTIAL_SUM_BYTES):
                ranked = pa.Table.from_batches([*kept, batch]).sort_by([(column, "descending"), (ties, "ascending")])
                kept = ranked.slice(0, count).to_batches()
            return kept

        return pa.Table.from_batches(best(self.results(best)), self.schema)

    def collect(self) -> pa.Table:
        return pa.Table.from_batches(list(self.results(iter)), self.schema)

    @contextmanager
    def kept(self) -> Iterator[Rows]:
        if isinstance(self.source, Spooled) and not self.steps:
            yield self
            return
        spool = self.spool(_KEPT_PART)
        try:
            yield LocalRows(self.engine, self.schema, Spooled(spool))
        finally:
            spool.close()

    def spool(self, part: float = 1.0) -> Spool:
        spool = Spool(self.schema, self.engine.budget, part)
        list(self.results(lambda batches: map(spool.add, merged(batches, 1 << 20))))
        return spool

    def _stepped(self, batches: Batches) -> Batches:
        for step in self.steps:
            batches = filter(len, step(batches))
        yield from batches

    def _shuffled(self, shuffle: Callable[[int], Iterable[pa.RecordBatch]], schema: pa.Schema) -> Rows:
        def splits() -> Sequence[Split]:
            return Spooled(self.engine.spooled(shuffle(self.engine.budget.limit), schema)).splits()

        return LocalRows(self.engine, schema, Source(splits))
