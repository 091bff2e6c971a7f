"""Small operations on Arrow batches, which both engines use."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

BATCH_BYTES = 4 << 20


def conformed(batch: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    """The batch's columns, by position, with the schema's names and types."""
    if batch.schema.equals(schema):
        return batch
    pairs = zip(batch.columns, schema.types, strict=True)
    columns = [column if column.type == kind else column.cast(kind) for column, kind in pairs]
    return pa.RecordBatch.from_arrays(columns, schema=schema)


def sliced(batches: Iterable[pa.RecordBatch], most_bytes: int = BATCH_BYTES) -> Iterator[pa.RecordBatch]:
    """The same rows, in batches that are not empty and have about `most_bytes` or fewer."""
    for batch in batches:
        slices = batch.nbytes // most_bytes + 1
        step = max(1, -(-len(batch) // slices))
        for start in range(0, len(batch), step):
            yield batch.slice(start, step)


def merged(batches: Iterable[pa.RecordBatch], least_bytes: int = BATCH_BYTES) -> Iterator[pa.RecordBatch]:
    """The same rows, in batches of `least_bytes` or more, but for the last."""
    held: list[pa.RecordBatch] = []
    size = 0
    for batch in batches:
        held.append(batch)
        size += batch.nbytes
        if size >= least_bytes:
            yield from pa.Table.from_batches(held).combine_chunks().to_batches()
            held, size = [], 0
    if held:
        yield from pa.Table.from_batches(held).combine_chunks().to_batches()


def selected(columns: Sequence[str], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    return (batch.select(list(columns)) for batch in batches)


def within(column: str, low: Any, high: Any, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The rows whose value is from `low` to `high`."""
    for batch in batches:
        values = batch.column(column)
        wanted = pc.and_(pc.greater_equal(values, low), pc.less_equal(values, high))
        yield filtered(batch, wanted)


def divided(column: str, batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch]]:
    """The rows in pieces that each have one value of an integer column, with that value."""
    for batch in merged(batches):
        values = batch.column(column).to_numpy()
        for value in np.unique(values).tolist():
            yield value, batch.take(pa.array(np.flatnonzero(values == value)))


def filtered(batch: pa.RecordBatch, wanted: pa.Array) -> pa.RecordBatch:
    """Without a copy, if every row is wanted."""
    try:
        return batch if pc.sum(wanted).as_py() == len(batch) else batch.filter(wanted)
    except pa.ArrowNotImplementedError:  # views of strings, as Polars has, can only be sliced
        flags = wanted.fill_null(False).to_numpy(zero_copy_only=False)
        runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
        return next(merged([batch[start:end] for start, end in runs], sys.maxsize), batch[:0])


def fields(schema: pa.Schema, columns: Sequence[str]) -> pa.Schema:
    return pa.schema([schema.field(name) for name in columns])


def to_bytes(rows: pa.Table | pa.RecordBatch) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as stream:
        stream.write(rows)
    return sink.getvalue()


def from_bytes(data: bytes | pa.Buffer) -> pa.Table:
    return pa.ipc.open_stream(data).read_all()
