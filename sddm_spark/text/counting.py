"""Count the words of many documents at once.

Python sees only distinct chunks (runs between ASCII spaces and punctuation), and remembers what they hold.
All work that grows with the length of the text is done by Arrow and NumPy.
"""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sddm_spark.text import arrays
from sddm_spark.text.lexicon import Lexicon
from sddm_spark.text.passages import word_starts
from sddm_spark.text.spelling import JOINERS

_CHUNK_BYTES = bytes(
    byte if byte > 127 or chr(byte).isalnum() or chr(byte) in JOINERS else ord(" ") for byte in range(256)
).lower()
_NO_WORD = -1
_MAX_WEIGHT = 2**31  # so that no sum of counts overflows
_CACHE_BYTES = 64 << 20
_ENTRY_BYTES = 100  # Python's own cost for an entry


class Counts(NamedTuple):
    """A documents-by-words matrix in CSR form, with rising ids in each row."""

    offsets: np.ndarray
    word_ids: np.ndarray
    counts: np.ndarray
    unreadable: np.ndarray  # by document: mostly unspaced text, or counts that cannot be right


class _Chunks(dict[bytes | None, int]):
    """A code for each chunk: its one word id, _NO_WORD, or `-2 - i` if its reading is `others[i]`."""

    def __init__(self, read: Callable[[str], tuple[list[int], int]]) -> None:
        self.read = read
        self.others: list[tuple[list[int], int]] = []
        self.weight = 0

    def __missing__(self, chunk: bytes | None) -> int:
        bare = (chunk or b"").rstrip()
        code = self[chunk] = self[bare] if bare != chunk else self._code(*self.read(bare.decode(errors="replace")))
        self.weight += _ENTRY_BYTES + len(chunk or b"")
        return code

    def _code(self, ids: list[int], unread: int) -> int:
        if not unread and len(ids) < 2:
            return ids[0] if ids else _NO_WORD
        self.others.append((ids, unread))
        self.weight += 2 * _ENTRY_BYTES + 8 * len(ids)
        return -1 - len(self.others)

    def codes(self, chunks: pa.Array) -> np.ndarray:
        """Each chunk's code. Codes below _NO_WORD hold until the next call."""
        if self.weight > _CACHE_BYTES:
            self.clear()
            self.others, self.weight = [], 0
        encoded = chunks.dictionary_encode("encode")
        distinct = encoded.dictionary.to_pylist()
        codes = np.fromiter(map(self.__getitem__, distinct), np.int32, len(distinct))
        return codes.take(arrays.numbers(encoded.indices, np.int32))


class WordCounter:
    """Counts one slice of content at a time, as `arrays.slices` gives them."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._chunks = _Chunks(lexicon.read_text)
        self._tokens = _Chunks(lexicon.read_token)

    def count(self, content: pa.Array) -> Counts:
        if arrays.is_text(content):
            return self._count_text(content)
        items, offsets = arrays.items_of(content)
        rows = _rows(offsets)
        if not pa.types.is_map(content.type):
            return self._summed(rows, self._token_ids(items), np.zeros(len(content), bool))
        weights = arrays.numbers(items.field(1), np.int64)
        wrong = weights < 0
        if pa.types.is_integer(content.type.key_type):
            ids = arrays.numbers(items.field(0), np.int64)
            wrong |= (ids < 0) | (ids >= self.lexicon.size)
        else:
            ids = self._token_ids(items.field(0))
        unreadable = np.bincount(rows[wrong], minlength=len(content)) > 0
        return self._summed(rows, np.where(wrong | (weights == 0), _NO_WORD, ids), unreadable, weights)

    def _token_ids(self, tokens: pa.Array) -> np.ndarray:
        return self._tokens.codes(tokens.cast(pa.large_binary()))

    def _count_text(self, text: pa.Array) -> Counts:
        data, offsets = arrays.bytes_of(text)
        blanked = data.tobytes().translate(_CHUNK_BYTES)
        starts = word_starts(np.frombuffer(blanked, np.uint8), offsets)
        # A chunk keeps its trailing spaces, so that the chunks are a view of the buffer and nothing is copied.
        codes = self._chunks.codes(arrays.from_bytes(pa.binary(), blanked, starts))
        rows = _rows(np.searchsorted(starts, offsets))
        others = np.flatnonzero(codes < _NO_WORD)
        sources, ids, unread = _spread(self._chunks.others, -2 - codes[others])
        unspaced = 2 * np.bincount(rows[others], unread, len(text)) > np.diff(offsets)
        return self._summed(np.concatenate([rows, rows[others[sources]]]), np.concatenate([codes, ids]), unspaced)

    def _summed(
        self, rows: np.ndarray, ids: np.ndarray, unreadable: np.ndarray, weights: np.ndarray | None = None
    ) -> Counts:
        """Add up equal (row, id) pairs by one sort, skipping negative ids."""
        bits, documents = self.lexicon.size.bit_length(), len(unreadable)
        dtype: type = np.int32 if documents << bits < 2**31 else np.int64
        known = np.flatnonzero(ids >= 0)
        keys = rows.take(known).astype(dtype, copy=False) << bits | ids.take(known).astype(dtype, copy=False)
        if weights is None:
            keys, counts = np.unique(keys, return_counts=True)
        else:
            keys, places = np.unique(keys, return_inverse=True)
            counts = np.bincount(places, np.minimum(weights[known], _MAX_WEIGHT), len(keys)).astype(np.int64)
        offsets = np.searchsorted(keys, np.arange(documents + 1, dtype=dtype) << bits)
        return Counts(offsets, keys & ((1 << bits) - 1), counts, unreadable)


def _rows(offsets: np.ndarray) -> np.ndarray:
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def _spread(readings: list[tuple[list[int], int]], picks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For `readings[picks]`: the pick that each word came from, the word's id, and each pick's unread bytes."""
    distinct, picks = np.unique(picks, return_inverse=True)
    used = [readings[number] for number in distinct.tolist()]
    lengths = np.array([len(ids) for ids, _ in used], np.int64)
    ids = np.fromiter(chain.from_iterable(ids for ids, _ in used), np.int32)
    sources, places = arrays.expand(lengths[picks])
    unread = np.array([unread for _, unread in used], np.int64)
    return sources, ids[arrays.offsets_from(lengths)[picks[sources]] + places], unread[picks]
