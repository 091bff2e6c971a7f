"""What runs in Spark's Python workers, around the pipeline's own functions."""

import functools
import gc
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import pyarrow as pa

from sddm_spark.engines.base import Batches, T, Transform
from sddm_spark.engines.batches import conformed, divided, from_bytes, to_bytes

Step = tuple[Transform, pa.Schema]
BYTES = pa.schema({"bytes": pa.binary()})
PIECES = pa.schema({"value": pa.int32(), "bytes": pa.binary()})


def run_steps(given: pa.Schema, steps: Sequence[Step], wire: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Batches:
    """Each step sees the types that were declared, whichever Spark sends."""
    _spare_libraries()
    batches = _conformed(batches, given)
    for transform, schema in steps:
        batches = _conformed(transform(batches), schema)
    return _conformed(batches, wire)


def read_items(items: list[T], tasks: int, read: Callable[[T], Iterable[pa.RecordBatch]], numbers: Batches) -> Batches:
    for batch in numbers:
        for task in batch.column(0).to_pylist():
            for item in items[task::tasks]:
                yield from read(item)


def pickled_results(work: Callable[[Batches], Iterable[Any]], batches: Batches) -> Batches:
    for result in work(batches):
        yield pa.RecordBatch.from_arrays([pa.array([pickle.dumps(result, 5)], pa.binary())], schema=BYTES)


def packed(batches: Batches) -> Iterator[bytes]:
    return (to_bytes(batch).to_pybytes() for batch in batches)


def unpacked(batches: Batches) -> Batches:
    for batch in batches:
        for data in batch.column(0).to_pylist():
            yield from from_bytes(data).to_batches()


def group_pieces(column: str, batches: Batches) -> Batches:
    for value, piece in divided(column, batches):
        yield pa.RecordBatch.from_pydict({"value": [value], "bytes": [to_bytes(piece).to_pybytes()]}, PIECES)


def group_udf(work: Callable[[pa.Table], Any]) -> Any:
    """For `applyInPandas` on PIECES. It has no type hints, from which pyspark would guess another kind of UDF."""

    def udf(pieces):  # type: ignore[no-untyped-def]
        import pandas as pd

        table = pa.concat_tables(map(from_bytes, pieces.iloc[:, 1]))
        return pd.DataFrame({"value": [int(pieces.iloc[0, 0])], "result": [pickle.dumps(work(table))]})

    return udf


@functools.cache
def _spare_libraries() -> None:
    """pyspark collects garbage after every task. To walk through the loaded libraries doubles a task's overhead."""
    gc.freeze()


def _conformed(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> Batches:
    return (conformed(batch, schema) for batch in batches if len(batch))
