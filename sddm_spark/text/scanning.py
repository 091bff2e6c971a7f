"""Cut text into chunks, the runs between ASCII spaces and punctuation, and hash each one.

No branch in these loops depends on where a word ends, as the processor could not predict it.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.numerics.jit import in_place, inlined
from sddm_spark.text import arrays
from sddm_spark.text.bits import folded_product, load64, lowest_bit

# How much each byte between chunks adds to a pause, which takes 2: so a line break is none, and a blank line is one.
_PAUSES = np.array([2 if byte > ord(" ") else byte == ord("\n") for byte in range(256)], np.uint8)
_A, _ZERO, _APOSTROPHE, _HYPHEN, _UNDERSCORE, _PLUS, _HASH, _DOT, _SLASH, _AMPERSAND = b"a0'-_+#./&"
_LOWER_CASE = ord("a") - ord("A")
_PADDING = b" " * 65  # the loops read ahead
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Scanned(NamedTuple):
    """Row i has `hashes[offsets[i]:offsets[i + 1]]`, in which 0 is a pause.

    Any other hash j is of its row's context and of `data[starts[k]:stops[k]]`, where k is `spans[j]`.
    """

    hashes: np.ndarray
    offsets: np.ndarray
    spans: np.ndarray
    data: bytes
    starts: np.ndarray
    stops: np.ndarray


def scan_text(text: pa.Array, contexts: np.ndarray) -> Scanned:
    """With a pause for punctuation or a blank line, and at both ends of every row that has a chunk."""
    empty, space = arrays.from_strings(["", " "]).cast(pa.large_binary())
    spaced = pc.binary_join_element_wise(empty, text.cast(pa.large_binary()), space, null_handling="replace")
    joined, offsets = arrays.bytes_of(spaced)
    data, inside = b"".join([joined.data, _PADDING]), np.empty((len(joined) // 64 + 1) * 64, bool)
    _mark_chunks(np.frombuffer(data, np.uint8), inside)
    edges = np.empty(len(joined) + 2, np.uint32)
    edges = edges[: _find_edges(np.packbits(inside, bitorder="little").view(np.uint64), edges)]
    bounds = np.searchsorted(edges, offsets.astype(np.uint32), "right") // 2
    return _scanned(data, edges, bounds, contexts, pausing=True)


def scan_tokens(tokens: pa.Array, offsets: np.ndarray, contexts: np.ndarray) -> Scanned:
    """Each token of these rows is one chunk, and there are no pauses. A null one is empty."""
    (empty,) = arrays.from_strings([""]).cast(tokens.type)
    joined, bounds = arrays.bytes_of(pc.coalesce(tokens, empty)) if len(tokens) else (np.zeros(0), np.zeros(1, int))
    edges = np.repeat(bounds.astype(np.uint32), 2)[1:-1]
    return _scanned(b"".join([joined.data, _PADDING]), edges, offsets, contexts, pausing=False)


def _scanned(data: bytes, edges: np.ndarray, bounds: np.ndarray, contexts: np.ndarray, pausing: bool) -> Scanned:
    most = len(edges) + len(bounds)
    hashes, spans, offsets = np.empty(most, np.uint64), np.empty(most, np.int32), np.zeros(len(bounds), np.int64)
    _hash_chunks(np.frombuffer(data, np.uint8), edges, bounds, contexts, pausing, hashes, spans, offsets)
    return Scanned(hashes[: offsets[-1]], offsets, spans, data, edges[::2], edges[1::2])


@inlined
def _is_letter(byte: np.uint8) -> bool:
    """Or anything else that is always part of a chunk. Comparisons vectorise, where a table would not."""
    is_alphanumeric = (np.uint8((byte | _LOWER_CASE) - _A) < 26) | (np.uint8(byte - _ZERO) < 10) | (byte > 127)
    is_joiner = (byte == _APOSTROPHE) | (byte == _HYPHEN) | (byte == _UNDERSCORE)
    return is_alphanumeric | is_joiner | (byte == _PLUS) | (byte == _HASH)


@in_place
def _mark_chunks(data: np.ndarray, inside: np.ndarray) -> None:
    """The marks . / & are part of a chunk only before a letter, as in "U.S" and ".NET"."""
    for at in range(len(inside)):
        is_connector = (data[at] == _DOT) | (data[at] == _SLASH) | (data[at] == _AMPERSAND)
        inside[at] = _is_letter(data[at]) | (is_connector & _is_letter(data[at + 1]))


@in_place
def _find_edges(inside: np.ndarray, edges: np.ndarray) -> np.uint64:
    """Each chunk's start and stop, from a bit for each byte. Returns how many edges there are."""
    one, count, carried = np.uint64(1), np.uint64(0), np.uint64(0)
    for item in range(len(inside)):
        changes, carried = inside[item] ^ (inside[item] << one | carried), inside[item] >> np.uint64(63)
        while changes:
            edges[count] = np.uint64(64 * item) + lowest_bit(changes)
            changes, count = changes & changes - one, count + one
    return count


@in_place
def _hash_chunks(
    data: np.ndarray,
    edges: np.ndarray,
    bounds: np.ndarray,
    contexts: np.ndarray,
    pausing: bool,
    hashes: np.ndarray,
    spans: np.ndarray,
    offsets: np.ndarray,
) -> None:
    """Positions are unsigned, which spares every look-up a test for a negative index."""
    one, eight, count = np.uint64(1), np.uint64(8), np.uint64(0)
    for row in range(len(contexts)):
        seed, gap_start = folded_product(np.uint64(contexts[row]) + one, _MIXER), np.uint64(0)
        for span in range(bounds[row], bounds[row + 1]):
            start, stop = np.uint64(edges[np.uint64(2 * span)]), np.uint64(edges[np.uint64(2 * span + 1)])
            gap = load64(data, gap_start) & _FIRST_BYTES[min(start - gap_start, np.uint64(3))]
            pause = _PAUSES[np.uint8(gap)] + _PAUSES[np.uint8(gap >> eight)] + _PAUSES[gap >> eight >> eight]
            hashes[count] = 0
            count += np.uint64(pausing & ((pause >= 2) | (span == bounds[row])))
            state, at = seed + (stop - start) * _MIXER, start
            while at + eight + eight < stop:
                state, at = folded_product(state ^ load64(data, at), _MIXER), at + eight
            mask = _FIRST_BYTES[min(stop - start, eight)]
            state = folded_product(state ^ load64(data, at) & mask, _MIXER)
            hashes[count] = folded_product(state ^ load64(data, max(start + eight, stop) - eight) & mask, _MIXER)
            spans[count], count, gap_start = span, count + one, stop
        hashes[count] = 0
        count += np.uint64(pausing & (bounds[row + 1] > bounds[row]))
        offsets[row + 1] = count
