"""Make content ready to count: valid, segmented, and cut into passages."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sddm_spark.text import arrays
from sddm_spark.text.rules import WordRules
from sddm_spark.text.unspaced import segmenter


class Passages(NamedTuple):
    content: pa.Array
    rows: np.ndarray  # the row that each came from
    numbers: np.ndarray  # its place in that row, from 1; 0 for content that is not cut


def segmenter_for(rules: WordRules) -> Callable[[str], str] | None:
    return segmenter(rules.unspaced_language) if rules.unspaced_language else None


def prepared_slices(content: pa.Array, rules: WordRules) -> Iterator[tuple[int, pa.Array]]:
    """`arrays.slices`, each prepared."""
    segment = segmenter_for(rules)
    return ((start, prepared(rows, segment)) for start, rows in arrays.slices(content))


def prepared(content: pa.Array, segment: Callable[[str], str] | None) -> pa.Array:
    """Text as valid UTF-8 with a break between all words; other content as it is."""
    if not arrays.is_text(content) or (segment is None and _is_valid(content)):
        return content
    return arrays.from_strings(list(map(segment or str, arrays.strings_of(content))))


def cut(content: pa.Array, words: int | None) -> Passages:
    """Each row as equal passages of about `words` words, so that none is a scrap. Counts have no order to cut by."""
    if words is None or pa.types.is_map(content.type):
        return Passages(content, np.arange(len(content)), np.zeros(len(content), np.int64))
    if not arrays.is_text(content):
        tokens, offsets = arrays.items_of(content)
        rows, places, firsts = _first_words(offsets, words)
        bounds = arrays.from_numbers(np.append(firsts, len(tokens)))
        return Passages(pa.LargeListArray.from_arrays(bounds, tokens), rows, places + 1)
    data, offsets = arrays.bytes_of(content)
    starts = word_starts(data, offsets)
    rows, places, firsts = _first_words(np.searchsorted(starts, offsets), words)
    return Passages(arrays.from_bytes(pa.string(), data, np.append(starts[firsts], len(data))), rows, places + 1)


def word_starts(data: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Rising positions in `data`: each first byte after white space, and every offset, the last included."""
    filled = data > ord(" ")
    starts = np.zeros(len(data) + 1, bool)
    np.greater(filled[1:], filled[:-1], out=starts[1 : len(data)])
    starts[offsets] = True
    return np.flatnonzero(starts)


def _first_words(offsets: np.ndarray, words: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For rows at these offsets in words: each passage's row, its place in the row, and its first word."""
    lengths = np.diff(offsets)
    pieces = np.maximum(1, np.floor(lengths / words + 0.5)).astype(np.int64)
    rows, places = arrays.expand(pieces)
    return rows, places, offsets[rows] + places * lengths[rows] // pieces[rows]


def _is_valid(text: pa.Array) -> bool:
    try:
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True
