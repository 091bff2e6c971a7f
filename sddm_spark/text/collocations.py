"""Which sequences of words are phrases, by their counts."""

from collections.abc import Iterator

import numpy as np

from sddm_spark.text import arrays
from sddm_spark.text.codes import BREAK

MAX_WORDS = 8  # as in "Treaty on the Non-Proliferation of Nuclear Weapons"
FRAGMENT = 0.7  # a term is a fragment if this part of its uses go on in one way
# Wherever a phrase is cut in two, it is this part of the uses of its rarer half, and this many times commoner than
# chance would make it. It is also this many times commoner than its words in reverse order, as those of one subject
# are often side by side without being a phrase.
MIN_COUNT = 4
_MIN_PART = 0.05
_MIN_LIFT = 5
_MIN_ORDER = 4
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def collocations(codes: np.ndarray, is_subject: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For each length: where its phrases start, and a number for each that is equal for equal phrases.

    Args:
        codes: text that starts with a BREAK and ends with MAX_WORDS of them.
        is_subject: whether each is a word that may begin or end a phrase.
    """
    total = np.count_nonzero(codes != BREAK)
    counts = {}  # by length, of the sequence that starts at each place; 0 where it was not worth counting
    is_loose_pair = is_subject[:-1] & is_subject[1:]  # until it is seen to have an order
    landmarks = np.flatnonzero(is_subject | (codes == BREAK))
    starts = np.flatnonzero(codes != BREAK)
    for length in range(1, MAX_WORDS + 1):
        sequences = hashed([codes[starts + step] for step in range(length)])
        numbers = numbered(sequences)
        own = np.bincount(numbers)[numbers]
        counts[length] = np.zeros(len(codes), np.int32)
        counts[length][starts] = own
        kept = np.flatnonzero((own >= MIN_COUNT) & is_subject[starts] & is_subject[starts + length - 1])
        if length > 1:
            backwards = hashed([codes[starts[kept] + step] for step in reversed(range(length))])
            kept = kept[own[kept] >= _MIN_ORDER * (1 + _occurrences(backwards, sequences))]
            if length == 2:
                is_loose_pair[starts[kept]] = False
            for cut in range(1, length):
                left, right = counts[cut][starts[kept]], counts[length - cut][starts[kept] + cut]
                is_tied = (own[kept] >= _MIN_PART * np.minimum(left, right)) & ~is_loose_pair[starts[kept] + cut - 1]
                kept = kept[is_tied & (own[kept] / left >= _MIN_LIFT * right / total)]
            kept = kept[~_is_fragment(codes, landmarks, starts[kept], length, numbers[kept])]
            yield length, starts[kept], numbers[kept]
        is_common = counts[length] >= MIN_COUNT
        starts = np.flatnonzero(is_common[:-1] & is_common[1:])


def _is_fragment(
    codes: np.ndarray, landmarks: np.ndarray, starts: np.ndarray, length: int, numbers: np.ndarray
) -> np.ndarray:
    """Whether each phrase mostly goes on to one word, as "Democratic Republic" does to "Congo".

    `landmarks` are the places of all but the stop words.
    """
    fragments = np.zeros(numbers.max(initial=0) + 1, bool)
    for nearest in np.searchsorted(landmarks, starts) - 1, np.searchsorted(landmarks, starts + length):
        neighbours = codes[landmarks[nearest]]
        fragments[numbers[is_usual(numbers, neighbours, neighbours != BREAK)]] = True
    return fragments[numbers]


def is_usual(numbers: np.ndarray, values: np.ndarray, asked: np.ndarray, least: np.ndarray | float = 0) -> np.ndarray:
    """For each of some terms' uses that is `asked` about: whether most of them, and `least`, have the same value."""
    pairs, together = numbered(hashed([numbers[asked], values[asked]])), np.zeros(len(numbers))
    together[asked] = np.bincount(pairs)[pairs]
    return (together > FRAGMENT * np.bincount(numbers)[numbers]) & (together >= least)


def hashed(columns: list[np.ndarray]) -> np.ndarray:
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = (hashes ^ hashes >> np.uint64(29) ^ column.astype(np.uint32)) * _MIXER
    return hashes


def numbered(values: np.ndarray) -> np.ndarray:
    """Equal numbers for equal values, from 0 in order of appearance."""
    return arrays.numbers(arrays.from_numbers(values).dictionary_encode().indices, np.int32)


def _occurrences(wanted: np.ndarray, values: np.ndarray) -> np.ndarray:
    """How often each wanted value is among `values`."""
    numbers = numbered(np.concatenate([wanted, values]))
    return np.bincount(numbers[len(wanted) :], minlength=len(wanted))[numbers[: len(wanted)]]
