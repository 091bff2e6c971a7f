"""Spark's `xxhash64` on Arrow arrays, so that a document has one key in every engine and in every stored model.

It is XXH64 (https://github.com/Cyan4973/xxHash/blob/dev/doc/xxhash_spec.md) of each value's bytes in turn, with each
result as the seed of the next. A null leaves the seed as it is.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.numerics.jit import in_place, inlined
from sddm_spark.text import arrays
from sddm_spark.text.bits import load32, load64, rotated

_SEED = 42
_PRIME_1 = np.uint64(0x9E3779B185EBCA87)
_PRIME_2 = np.uint64(0xC2B2AE3D27D4EB4F)
_PRIME_3 = np.uint64(0x165667B19E3779F9)
_PRIME_4 = np.uint64(0x85EBCA77C2B2AE63)
_PRIME_5 = np.uint64(0x27D4EB2F165667C5)


def xxhash64(*columns: pa.Array) -> np.ndarray:
    """An int64 for each row of columns of strings, integers, lists of those, or maps, whose order does not count."""
    hashes = np.full(len(columns[0]), _SEED, np.uint64)
    for column in filter(len, columns):
        values, bounds = _values(column)
        data, offsets = arrays.bytes_of(_as_bytes(values))
        _chain(hashes, bounds, _validity(column), arrays.read_only(data), offsets, _validity(values))
    return hashes.view(np.int64)


def _values(column: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """The values to hash, end to end, and where each row's begin."""
    if not pa.types.is_nested(column.type):
        return column, np.arange(len(column) + 1, dtype=np.int64)
    items, bounds = arrays.items_of(column)
    if not pa.types.is_map(column.type):
        return items, bounds
    rows = arrays.from_numbers(arrays.expand(np.diff(bounds))[0])
    entries = pa.Table.from_arrays([rows, items.field(0)], ["row", "key"])
    order = arrays.numbers(pc.sort_indices(entries, [("row", "ascending"), ("key", "ascending")]), np.int64)
    keys_then_counts = pa.concat_arrays([_as_bytes(items.field(0)), _as_bytes(items.field(1))])
    alternating = np.column_stack([order, order + len(order)]).ravel()
    return keys_then_counts.take(arrays.from_numbers(alternating)), 2 * bounds


def _as_bytes(values: pa.Array) -> pa.Array:
    if pa.types.is_integer(values.type):  # pyarrow 14 crashes on casting a slice of fixed-size binary
        numbers = arrays.numbers(values, np.int32 if values.type.bit_width <= 32 else np.int64)
        offsets = numbers.itemsize * np.arange(len(numbers) + 1)
        values = arrays.from_bytes(pa.binary(), numbers.view(np.uint8), offsets, arrays.is_valid(values))
    return values.cast(pa.large_binary())


def _validity(values: pa.Array) -> np.ndarray:
    return arrays.is_valid(values).copy()


@in_place
def _chain(
    hashes: np.ndarray,
    bounds: np.ndarray,
    valid_rows: np.ndarray,
    data: np.ndarray,
    offsets: np.ndarray,
    valid_values: np.ndarray,
) -> None:
    for row in range(len(hashes)):
        for value in range(bounds[row], bounds[row + 1]):
            if valid_rows[row] and valid_values[value]:
                hashes[row] = _xxh64(data, offsets[value], offsets[value + 1], hashes[row])


@inlined
def _xxh64(data: np.ndarray, start: int, stop: int, seed: np.uint64) -> np.uint64:
    at, state = start, seed + _PRIME_5
    if stop - start >= 32:
        a, b, c, d = seed + _PRIME_1 + _PRIME_2, seed + _PRIME_2, seed, seed - _PRIME_1
        while at + 32 <= stop:
            a, b = _round(a, load64(data, at)), _round(b, load64(data, at + 8))
            c, d = _round(c, load64(data, at + 16)), _round(d, load64(data, at + 24))
            at += 32
        state = rotated(a, 1) + rotated(b, 7) + rotated(c, 12) + rotated(d, 18)
        for lane in (a, b, c, d):
            state = (state ^ _round(np.uint64(0), lane)) * _PRIME_1 + _PRIME_4
    state += np.uint64(stop - start)
    while at + 8 <= stop:
        state = rotated(state ^ _round(np.uint64(0), load64(data, at)), 27) * _PRIME_1 + _PRIME_4
        at += 8
    if at + 4 <= stop:
        state = rotated(state ^ load32(data, at) * _PRIME_1, 23) * _PRIME_2 + _PRIME_3
        at += 4
    for last in range(at, stop):
        state = rotated(state ^ np.uint64(data[last]) * _PRIME_5, 11) * _PRIME_1
    state = (state ^ state >> np.uint64(33)) * _PRIME_2
    state = (state ^ state >> np.uint64(29)) * _PRIME_3
    return state ^ state >> np.uint64(32)


@inlined
def _round(state: np.uint64, lane: np.uint64) -> np.uint64:
    return rotated(state + lane * _PRIME_2, 31) * _PRIME_1
