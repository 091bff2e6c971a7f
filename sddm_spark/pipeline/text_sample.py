"""A bounded sample of the documents' content, from which the driver learns how to read the rest."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.pipeline.encoding import usable_content
from sddm_spark.text import arrays
from sddm_spark.text.hashing import xxhash64

MAX_DOCUMENTS = 40_000
MAX_BYTES = 8 << 20
_END_BYTES = 8 << 10  # of a long document, only this much of each end is taken
_ITEM_BYTES = 8

Sample = tuple[np.ndarray, pa.Array]  # rising hashes, and the content that has each


class TextSample(NamedTuple):
    """The sample, and the size of what it was drawn from: all the documents, and the bytes of their content."""

    texts: pa.Array
    documents: int
    bytes: int


def sample_texts(documents: Rows, rows: int = 0) -> TextSample:
    """The distinct contents with the lowest hashes, uncleaned, in that order. It takes one pass over the documents.

    Args:
        documents: of which those that are dropped are left out.
        rows: about how many there are, if known. Many tasks then send no more than a few do.
    """
    highest = min(2**64 * MAX_DOCUMENTS // max(rows, 1), 2**64 - 1)
    parts = documents.select(["content", "drop"]).results(partial(_task_sample, highest))
    sample = np.zeros(0, np.uint64), pa.nulls(0, documents.schema.field("content").type)
    count = size = 0
    for held, its_count, its_size in parts:
        sample = _lowest([sample, *((hashes, content.cast(sample[1].type)) for hashes, content in held)])
        count, size = count + its_count, size + its_size
    return TextSample(sample[1], count, size)


def _task_sample(highest: int, batches: Batches) -> Iterator[tuple[list[Sample], int, int]]:
    held: list[Sample] = []
    added = count = size = 0
    for batch in batches:
        content = usable_content(batch)
        count += len(batch)
        if not len(content):
            continue
        size += int(_sizes(content).sum())
        hashes = xxhash64(content).view(np.uint64)
        wanted = np.flatnonzero((hashes <= np.uint64(highest)) & arrays.is_valid(content))
        held.append((hashes[wanted], _shortened(content.take(arrays.from_numbers(wanted)))))
        added += _sizes(held[-1][1]).sum()
        if added > MAX_BYTES:
            distinct = len(np.unique(np.concatenate([hashes for hashes, _ in held])))
            held, added = [_lowest(held)], 0
            if len(held[0][0]) < distinct:  # it is full, and so no higher hash can be wanted
                highest = int(held[0][0][-1])
    yield [_lowest(held)] if held else [], count, size


def _lowest(parts: Iterable[Sample]) -> Sample:
    """The documents that begin within the limits."""
    hashes, contents = zip(*parts, strict=True)
    distinct, rows = np.unique(np.concatenate(hashes), return_index=True)
    content = pa.concat_arrays(contents)
    starts = arrays.offsets_from(_sizes(content)[rows])[:-1]
    count = min(MAX_DOCUMENTS, int(np.searchsorted(starts, MAX_BYTES)))
    return distinct[:count], content.take(arrays.from_numbers(rows[:count]))


def _sizes(content: pa.Array) -> np.ndarray:
    return arrays.lengths_of(content) * (1 if arrays.is_text(content) else _ITEM_BYTES)


def _shortened(content: pa.Array) -> pa.Array:
    """Long texts as their two ends, and long lists as their start."""
    if not (_sizes(content) > 2 * _END_BYTES).any():
        return content
    if not arrays.is_text(content):
        return pa.array([items[: 2 * _END_BYTES // _ITEM_BYTES] for items in content.to_pylist()], content.type)
    texts = [
        _ends(text) if len(text) > 2 * _END_BYTES else text for text in content.cast(pa.large_binary()).to_pylist()
    ]
    offsets = arrays.offsets_from([len(text) for text in texts])
    return arrays.from_bytes(pa.string(), b"".join(texts), offsets).cast(content.type)


def _ends(text: bytes) -> bytes:
    return (text[:_END_BYTES] + b"\n\n" + text[-_END_BYTES:]).decode(errors="ignore").encode()
