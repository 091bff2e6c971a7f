"""Between Arrow and NumPy through their buffers: `pa.array` and `to_numpy` import pandas in every worker."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

SLICE_BYTES = 1 << 20  # counting takes a small multiple of this in memory
_ITEM_BYTES = 8  # what a token or a count is taken to weigh


def is_text(content: pa.Array) -> bool:
    return pa.types.is_string(content.type) or pa.types.is_large_string(content.type)


def is_by_word_id(kind: pa.DataType) -> bool:
    return pa.types.is_map(kind) and pa.types.is_integer(kind.key_type)


def numbers(array: pa.Array, dtype: type) -> np.ndarray:
    """The values of a numeric array, with 0 for null."""
    array = array.cast(pa.from_numpy_dtype(dtype))
    values: np.ndarray = np.frombuffer(array.buffers()[1] or b"", dtype, len(array) + array.offset)[array.offset :]
    return values * numbers(pc.is_valid(array), np.uint8) if array.null_count else values


def is_valid(array: pa.Array) -> np.ndarray:
    return numbers(pc.is_valid(array), np.uint8).view(bool)


def read_only(values: np.ndarray) -> np.ndarray:
    """Arrow's buffers may or may not be writable, and Numba would compile a loop for each."""
    view = values.view()
    view.flags.writeable = False
    return view


def unchunked(array: pa.Array | pa.ChunkedArray) -> pa.Array:
    if not isinstance(array, pa.ChunkedArray):
        return array
    return array.chunk(0) if array.num_chunks == 1 else pa.concat_arrays([*array.chunks, pa.nulls(0, array.type)])


def from_numbers(values: np.ndarray, valid: np.ndarray | None = None) -> pa.Array:
    buffers = [_bitmap(valid), pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def from_bytes(
    kind: pa.DataType, data: bytes | np.ndarray, offsets: np.ndarray, valid: np.ndarray | None = None
) -> pa.Array:
    """A string or binary array whose item i is `data[offsets[i]:offsets[i + 1]]`."""
    buffers = [_bitmap(valid), pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(kind, len(offsets) - 1, buffers)


def from_strings(strings: Sequence[str | None]) -> pa.Array:
    encoded = [(string or "").encode() for string in strings]
    valid = np.array([string is not None for string in strings], bool)
    return from_bytes(pa.string(), b"".join(encoded), offsets_from([len(item) for item in encoded]), valid)


def strings_of(array: pa.Array) -> list[str]:
    """Null is empty. Spark passes on bytes that are not UTF-8; they become U+FFFD, which is no part of a word."""
    return [(item or b"").decode(errors="replace") for item in array.cast(pa.large_binary()).to_pylist()]


def offsets_from(lengths: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def expand(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each item of rows with these lengths: its row, and its place in the row."""
    rows = np.repeat(np.arange(len(lengths)), lengths)
    return rows, np.arange(len(rows)) - offsets_from(lengths)[rows]


def offsets_of(content: pa.Array) -> np.ndarray:
    """Where each row of a string, list or map array starts among its bytes or items, and where the last ends."""
    large = content.type in (pa.large_string(), pa.large_binary()) or pa.types.is_large_list(content.type)
    offsets = np.frombuffer(content.buffers()[1], np.int64 if large else np.int32, content.offset + len(content) + 1)
    return offsets[content.offset :].astype(np.int64)


def lengths_of(content: pa.Array) -> np.ndarray:
    """Each row's number of bytes or items."""
    return np.diff(offsets_of(content)) if len(content) else np.zeros(0, np.int64)


def bytes_of(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """The rows' bytes end to end, and their offsets from 0."""
    offsets = offsets_of(text)
    return np.frombuffer(text.buffers()[2] or b"", np.uint8, offsets[-1])[offsets[0] :], offsets - offsets[0]


def items_of(content: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """A list or map array's items end to end, and the rows' offsets from 0."""
    offsets = offsets_of(content)
    return content.values[offsets[0] : offsets[-1]], offsets - offsets[0]


def words_of(content: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """As `items_of`, but of a map only its keys."""
    items, offsets = items_of(content)
    return (items.field(0) if pa.types.is_map(content.type) else items).cast(pa.large_string()), offsets


def slices(content: pa.Array) -> Iterator[tuple[int, pa.Array]]:
    """Runs of rows of about SLICE_BYTES, each with its first row's number. A null row in them has no bytes or items."""
    if len(content) == 0:
        return
    blocks = offsets_of(content)[:-1] * (1 if is_text(content) else _ITEM_BYTES) // SLICE_BYTES
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(blocks)) + 1).tolist(), len(content)]):
        yield start, with_empty_nulls(content[start:stop])


def with_empty_nulls(content: pa.Array) -> pa.Array:
    """Arrow lets a null row span bytes or items."""
    return content.take(from_numbers(np.arange(len(content)))) if content.null_count else content


def _bitmap(valid: np.ndarray | None) -> pa.Buffer | None:
    return None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
