"""The engine for a cluster. It uses only the DataFrame API that Spark Connect has, and changes no setting."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa
from pyspark.errors import PySparkException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from sddm_spark.engines import spark_tasks
from sddm_spark.engines.balance import balance, parallelism
from sddm_spark.engines.base import Batches, Engine, Rows, T, Transform
from sddm_spark.engines.batches import fields, from_bytes, merged, selected, sliced, to_bytes, within
from sddm_spark.engines.scan import Scan
from sddm_spark.engines.spark_arrow import (
    by_position,
    collected,
    literal,
    position_name,
    readable,
    spark_schema,
    wire_schema,
)

_MOST_TASKS = 2000


class SparkEngine(Engine):
    name = "spark"
    spark: SparkSession

    def __init__(self, spark: SparkSession, tasks: int | None = None) -> None:
        self.spark, self.tasks = spark, tasks or parallelism(spark)

    def from_arrow(self, table: pa.Table) -> Rows:
        pieces = [(bytearray(to_bytes(batch)),) for batch in sliced(merged(table.to_batches()))]
        frame = self.spark.createDataFrame(pieces, "c0 binary")
        return self._rows(frame, spark_tasks.BYTES).map(spark_tasks.unpacked, table.schema)

    def generate(self, items: Sequence[T], read: Callable[[T], Iterable[pa.RecordBatch]], schema: pa.Schema) -> Rows:
        tasks = max(1, min(len(items), _MOST_TASKS))
        numbers = self._rows(self.spark.range(tasks, numPartitions=tasks), pa.schema({"task": pa.int64()}))
        return numbers.map(partial(spark_tasks.read_items, list(items), tasks, read), schema)

    def from_frame(self, frame: DataFrame, dataset: Any = None) -> Rows:
        return replace(self._rows(*readable(frame)), scan=None if dataset is None else Scan(dataset))

    def _rows(self, frame: DataFrame, schema: pa.Schema) -> "SparkRows":
        return SparkRows(self, schema, by_position(frame, len(schema)), schema)


@dataclass
class SparkRows(Rows):
    """A frame whose columns are named by position, and the Python steps that follow it: they share one `mapInArrow`.

    `scan` is the same rows as files that the Python workers can open. Columns that are selected are then read there,
    which takes a fraction of the time that the JVM needs to decode them and send them over.
    """

    engine: SparkEngine
    schema: pa.Schema
    source: DataFrame
    source_schema: pa.Schema
    steps: tuple[spark_tasks.Step, ...] = ()
    scan: Scan | None = None

    @property
    def frame(self) -> DataFrame:
        """The rows as a DataFrame, which streams if the source does."""
        return self._computed().toDF(*self.schema.names)

    def select(self, columns: Sequence[str]) -> Rows:
        schema = fields(self.schema, columns)
        if self.steps:
            return self.map(partial(selected, columns), schema)
        if self.scan and self.scan.has(schema):
            scan = replace(self.scan, columns=list(columns))
            return self.engine.generate(scan.portions(self.engine.tasks), scan.reader, schema)
        return self.engine._rows(self.source.select(self._columns(columns)), schema)

    def skipping(self, column: str, ranges: Sequence[tuple[Any, Any]]) -> Rows:
        if self.steps:
            return self
        frame, value = self.source, self._columns([column])[0]
        for low, high in ranges:
            wanted = value.isNull() if low is None else value.isNull() | (value < literal(low))
            frame = frame.where(wanted if high is None else wanted | (value >= literal(high)))
        if self.scan and self.scan.has(fields(self.schema, [column])):
            return replace(self, source=frame, scan=self.scan.skipping(column, ranges))
        return replace(self, source=frame, scan=None)

    def between(self, column: str, low: Any, high: Any) -> Rows:
        if self.steps:
            return self.map(partial(within, column, low, high), self.schema)
        wanted = self._columns([column])[0].between(literal(low), literal(high))
        return replace(self, source=self.source.where(wanted), scan=None)

    def map(self, transform: Transform, schema: pa.Schema) -> "SparkRows":
        return replace(self, schema=schema, steps=(*self.steps, (transform, schema)))

    def results(self, work: Callable[[Batches], Iterable[T]]) -> Iterator[T]:
        rows = collected(self.map(partial(spark_tasks.pickled_results, work), spark_tasks.BYTES)._computed())
        return (pickle.loads(rows.pop()[0]) for _ in range(len(rows)))

    def per_group(self, column: str, costs: Sequence[float], work: Callable[[pa.Table], T]) -> dict[int, T]:
        """The number of tasks is explicit, so that adaptive execution keeps it.

        Rows cross the shuffle in pieces, as Spark's cost is by the row.
        """
        tasks, group = min(self.engine.tasks, len(costs)), F.col(position_name(0))
        pieces = self.map(partial(spark_tasks.group_pieces, column), spark_tasks.PIECES)._computed()
        homes = F.array(*map(F.lit, balance(costs, tasks)))
        placed = pieces.withColumn("task", homes[group]).repartition(tasks, "task")
        udf = spark_tasks.group_udf(work)
        rows = collected(placed.groupBy("task", group).applyInPandas(udf, "value bigint, result binary"))
        return {value: pickle.loads(result) for value, result in rows}

    def spread(self, tasks: int) -> Rows:
        return self.engine._rows(self._computed().repartition(tasks), self.schema)

    def coalesced(self) -> Rows:
        return replace(self, source=self.source.coalesce(2 * self.engine.tasks))

    def summed(self, keys: Sequence[str]) -> Rows:
        others = [name for name in self.schema.names if name not in keys]
        sums = self._computed().groupBy(self._columns(keys)).agg(*map(F.sum, self._columns(others)))
        return self.engine._rows(sums, fields(self.schema, [*keys, *others])).select(self.schema.names)

    def gathered(self, keys: Sequence[str], order: Sequence[str] = ()) -> Rows:
        frame = self._computed()
        frame = frame.repartition(self.engine.tasks, *self._columns(keys)) if keys else frame.repartition(1)
        columns = self._columns([*keys, *order])
        return self.engine._rows(frame.sortWithinPartitions(columns) if columns else frame, self.schema)

    def joined(self, other: Rows, keys: Sequence[str]) -> Rows:
        assert isinstance(other, SparkRows)
        own = {name: position_name(position) for position, name in enumerate(self.schema.names)}
        theirs = {name: own[name] if name in keys else f"r{at}" for at, name in enumerate(other.schema.names)}
        added = [field.with_nullable(True) for field in other.schema if field.name not in keys]
        both = self._computed().join(other._computed().toDF(*theirs.values()), [own[key] for key in keys], "left")
        columns = [*own.values(), *(theirs[field.name] for field in added)]
        return self.engine._rows(both.select(columns), pa.schema([*self.schema, *added]))

    def followed_by(self, other: Rows) -> Rows:
        assert isinstance(other, SparkRows)
        return self.engine._rows(self._computed().union(other._computed()), self.schema)

    def largest(self, column: str, count: int, ties: str) -> pa.Table:
        falling, rising = self._columns([column, ties])
        best = self.engine._rows(self._computed().orderBy(falling.desc(), rising).limit(count), self.schema)
        return best.collect().sort_by([(column, "descending"), (ties, "ascending")])

    def collect(self) -> pa.Table:
        pieces = self.results(spark_tasks.packed)
        return pa.concat_tables([self.schema.empty_table(), *map(from_bytes, pieces)])

    @contextmanager
    def kept(self) -> Iterator[Rows]:
        frame = self._computed()
        try:
            frame.persist()
        except PySparkException:
            with self.engine.staging(frame) as staged:
                yield self.engine._rows(staged, self.schema)
            return
        try:
            yield SparkRows(self.engine, self.schema, frame, self.schema)
        finally:
            frame.unpersist()

    def _computed(self) -> DataFrame:
        if not self.steps:
            return self.source
        task = partial(spark_tasks.run_steps, self.source_schema, self.steps, wire_schema(self.schema))
        return self.source.mapInArrow(task, spark_schema(self.schema))

    def _columns(self, names: Sequence[str]) -> list[Column]:
        return [F.col(position_name(self.schema.names.index(name))) for name in names]
