"""A text's signature: enough of it, in 112 bytes, to tell its exact and near copies (Broder's MinHash)."""

import hashlib

import numpy as np
import pyarrow as pa

from sddm_spark.numerics.jit import compiled
from sddm_spark.text import arrays

HASHES = 48
# `minima`: 16 bits of the least hash of any shingle, under each hash function. Two texts agree in each with a
# probability that is the Jaccard similarity of their shingles. `exact`: a hash of all the words. `opening`: a hash of
# the first few. `words`: how many there are, up to 65,535. `cut`: whether the text ends with an ellipsis.
SIGNATURE = np.dtype(
    [("minima", "<u2", HASHES), ("exact", "<u8"), ("opening", "<u4"), ("words", "<u2"), ("cut", "<u2")]
)
OPENING_WORDS = 8

# Shingles are pairs of words at the start of a text, so that a short one survives a changed word, and triples after
# it. A text that starts with the same few words over and over has long ones, as short ones would agree by chance.
_START_WORDS = 48
_PAIR_STEP, _TRIPLE_STEP, _REPETITIVE_STEP = 32, 22, 8  # 64 bits hold 2, 3 and 8 words
_REPETITIVE_DISTINCT = 0.55

_PRIME = np.uint64(0x9E3779B97F4A7C15)
_NUMBER = np.uint64(1)  # the lowest bit of a word's hash says that it ends with a digit
_MULTIPLIERS = np.array([pow(0x2C9277B5, n + 1, 1 << 32) for n in range(HASHES)], np.uint32)


def _byte_hash(byte: int) -> int:
    """The same for both cases of an ASCII letter, odd for a digit, and 0 for a byte that is in no word."""
    folded = bytes([byte]).lower()
    mixed = int.from_bytes(hashlib.blake2b(folded, digest_size=8).digest(), "little")
    return mixed & ~1 | folded.isdigit() if folded.isalnum() or byte >= 0x80 else 0


_BYTE_HASHES = np.array([_byte_hash(byte) for byte in range(256)], np.uint64)


def signatures(passages: pa.Array) -> pa.Array:
    """A `SIGNATURE` for each text or list of tokens. It is null where there are no words, and for word counts.

    Punctuation, spacing and the case of ASCII letters make no difference, and to `minima` nor do numbers.
    """
    if pa.types.is_map(passages.type) or len(passages) == 0:
        return pa.nulls(len(passages), pa.binary())
    data, offsets = arrays.bytes_of(passages) if arrays.is_text(passages) else _spaced(passages)
    minima, facts = np.empty((len(passages), HASHES), np.uint32), np.zeros((len(passages), 4), np.uint64)
    _sign(arrays.read_only(data), offsets, _BYTE_HASHES, _MULTIPLIERS, minima, facts)
    signed = np.empty(len(passages), SIGNATURE)
    signed["minima"] = (minima * _MULTIPLIERS[0]) >> 16
    signed["exact"], signed["opening"], signed["cut"] = facts[:, 0], facts[:, 1] >> np.uint64(32), facts[:, 3]
    signed["words"] = np.minimum(facts[:, 2], 0xFFFF)
    valid = (signed["words"] > 0) & arrays.is_valid(passages)
    bounds = np.arange(len(passages) + 1) * SIGNATURE.itemsize
    return arrays.from_bytes(pa.binary(), signed.view(np.uint8), bounds, valid)


def _spaced(lists: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    tokens, offsets = arrays.items_of(lists)
    data, bounds = arrays.bytes_of(tokens.cast(pa.large_string()))
    return np.insert(data, bounds[1:], ord(" ")), bounds[offsets] + offsets


@compiled
def _hash_words(text: np.ndarray, byte_hashes: np.ndarray, words: np.ndarray) -> int:
    """Fill `words` with a hash of each word of this UTF-8, and count them. An ideograph, kana or Thai letter is one."""
    zero, one = np.uint64(0), np.uint64(1)
    count, word, skipped = zero, zero, 0
    for at in range(len(text)):
        byte = text[at]
        added = byte_hashes[byte]
        if byte >= 0x80:
            if byte >= 0xC2 and at + 1 < len(text):
                following = text[at + 1]
                is_sign = byte == 0xC2 or byte == 0xE2 or (byte == 0xE3 and following == 0x80) or byte >= 0xEF
                skipped = 2 + (byte >= 0xE0) + (byte >= 0xF0) if is_sign else 0
                if not is_sign and (0xE3 <= byte <= 0xE9 or (byte == 0xE0 and following >= 0xB8)):
                    words[count] = word
                    count, word = count + np.uint64(word != zero), zero
            if skipped:
                added, skipped = zero, skipped - 1
        # No branch depends on where a word ends, as those cannot be predicted.
        words[count] = word
        count += np.uint64((added == zero) & (word != zero))
        word = ((word << one) + added) & (zero - np.uint64(added != zero))
    words[count] = word
    return np.int64(count) + (word != zero)


@compiled
def _sign(
    data: np.ndarray,
    offsets: np.ndarray,
    byte_hashes: np.ndarray,
    multipliers: np.ndarray,
    minima: np.ndarray,
    facts: np.ndarray,
) -> None:
    longest = 0
    for row in range(len(minima)):
        longest = max(longest, offsets[row + 1] - offsets[row])
    words, least = np.empty(longest + 1, np.uint64), np.empty(HASHES, np.uint32)
    last_seen_in = np.zeros(4096, np.int64)
    for row in range(len(minima)):
        text = data[offsets[row] : offsets[row + 1]]
        count = _hash_words(text, byte_hashes, words)
        exact, numbers, distinct = np.uint64(0), 0, 0
        for at in range(count):
            exact = (exact ^ (exact >> np.uint64(29)) ^ words[at]) * _PRIME
            numbers += (words[at] & _NUMBER) == _NUMBER
            if at < OPENING_WORDS:
                facts[row, 1] = exact
            if at < _START_WORDS:
                slot = (words[at] * _PRIME) >> np.uint64(52)
                distinct += last_seen_in[slot] != row + 1
                last_seen_in[slot] = row + 1
        # Each word's hash moves up by `step` bits as the next comes, and so leaves the shingle after a few.
        is_repetitive = distinct < _REPETITIVE_DISTINCT * min(count, _START_WORDS)
        masks_numbers, window = 2 * numbers <= count, np.uint64(0)
        for function in range(HASHES):
            least[function] = 0xFFFFFFFF
        for at in range(count):
            step = _REPETITIVE_STEP if is_repetitive else _PAIR_STEP if at < _START_WORDS else _TRIPLE_STEP
            word = _NUMBER if masks_numbers and words[at] & _NUMBER else words[at]
            window = (window << np.uint64(step)) + ((word * _PRIME) >> np.uint64(32))
            shingle = np.uint32(((window ^ (window >> np.uint64(29))) * _PRIME) >> np.uint64(32) | np.uint64(1))
            for function in range(HASHES):
                least[function] = min(least[function], np.uint32(shingle * multipliers[function]))
        for function in range(HASHES):
            minima[row, function] = least[function]
        end = len(text)
        while end > 0 and text[end - 1] <= 0x20:
            end -= 1
        ending = text[end - 3] * 65536 + text[end - 2] * 256 + text[end - 1] if end >= 3 else 0
        facts[row, 0], facts[row, 2], facts[row, 3] = exact, count, ending == 0xE280A6 or ending == 0x2E2E2E
