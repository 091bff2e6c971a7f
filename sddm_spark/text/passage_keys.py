"""A passage's key, from its document's key and its number; and its place in the document, from keys alone."""

import numpy as np

# SplitMix64 (Steele, Lea and Flood, 2014). Each of its steps can be undone.
_GAMMA = 0x9E3779B97F4A7C15
_MIXING = (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)
_LONGEST_GAP = 10_000  # passages in a row that may be missing from a document


def passage_keys(keys: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Output `number` of a generator that is seeded with the document's key."""
    mixed = keys.view(np.uint64) + numbers.astype(np.uint64) * np.uint64(_GAMMA)
    for shift, factor in _MIXING:
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return mixed.view(np.int64)


def passage_places(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An int64 for each passage's document; and its place, from 0 at the start to 1 at the end, or 0.5 if uncut."""
    mixed: np.ndarray = keys.view(np.uint64)
    for shift, factor in reversed(_MIXING):
        mixed = mixed * np.uint64(pow(factor, -1, 2**64))
        shifted = mixed >> np.uint64(shift)
        mixed ^= shifted ^ shifted >> np.uint64(shift)
    # A document's passages now have consecutive numbers, far from any other's.
    numbers, passage = np.unique(mixed * np.uint64(pow(_GAMMA, -1, 2**64)), return_inverse=True)
    document = np.r_[0, np.cumsum(np.diff(numbers) > _LONGEST_GAP)]
    first, last = (
        numbers[np.searchsorted(document, document)],
        numbers[np.searchsorted(document, document, "right") - 1],
    )
    return first.view(np.int64)[passage], ((numbers - first + 0.5) / (last - first + 1.0))[passage]
