"""What the readers need of Arrow arrays, beyond `pyarrow.compute`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.inputs.columns import plain


def python_values(values: pa.Array) -> list[Any]:
    """Spark and Parquet pass on text that is not UTF-8. Its stray bytes become U+FFFD."""
    if not pa.types.is_string(values.type):
        return values.to_pylist()
    return [item if item is None else item.decode(errors="replace") for item in values.cast(pa.binary()).to_pylist()]


def distinct(values: pa.Array) -> tuple[list[Any], pa.Array]:
    """The distinct values other than null, and each row's place among them."""
    encoded = pc.dictionary_encode(values)
    return python_values(encoded.dictionary), encoded.indices


def by_distinct(values: pa.Array, function: Callable[[Any], str | None]) -> pa.Array:
    """The text that `function` makes of each value. It is called once for each distinct one, and null stays null."""
    found, places = distinct(values)
    return pa.array([function(value) for value in found], pa.string()).take(places)


def items(lists: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """The items of a list or map array end to end, and the row that each is in."""
    if pa.types.is_map(lists.type):
        entries = pa.list_(pa.field("entries", lists.values.type, nullable=False))
        lists = pa.Array.from_buffers(
            entries, len(lists), lists.buffers()[:2], offset=lists.offset, children=[lists.values]
        )
    lengths = numbers(pc.list_value_length(lists), np.int64)
    return plain(lists.flatten()), np.repeat(np.arange(len(lists)), lengths)


def lists_of(values: pa.Array, rows: np.ndarray, null: np.ndarray) -> pa.Array:
    """The inverse of `items`, with a list for each element of `null`."""
    return pa.ListArray.from_arrays(offsets(rows, null), values)


def offsets(rows: np.ndarray, null: np.ndarray) -> pa.Array:
    """Where each row's items start, from the rising rows of the items. A null offset makes a null list or map."""
    starts = np.searchsorted(rows, np.arange(len(null) + 1)).astype(np.int32)
    return pa.array(starts, mask=np.append(null, False))


def numbers(values: pa.Array, dtype: type = np.float64, null: float = 0) -> np.ndarray:
    return values.cast(pa.from_numpy_dtype(dtype), safe=False).fill_null(null).to_numpy()


def flags(values: pa.Array) -> np.ndarray:
    """Booleans, with false for null. Count them so: `true_count` can crash pyarrow 14."""
    return values.fill_null(False).to_numpy(zero_copy_only=False)


def first_cause(size: int, faults: Iterable[tuple[np.ndarray, str]]) -> pa.Array:
    """For each row, the first cause whose condition holds, or null."""
    conditions, causes = zip(*faults, strict=True)
    places = np.select(conditions, range(len(causes)), -1) if size else np.zeros(0, np.int64)
    return pa.array(causes, pa.string()).take(pa.array(places, mask=places < 0))
