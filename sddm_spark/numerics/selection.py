"""Pick and order the largest entries of many rows."""

import numpy as np

from sddm_spark.numerics.jit import in_place, inlined


def top_entries(values: np.ndarray, offsets: np.ndarray, count: int, above: float, ties: bool) -> tuple:
    """The rising positions of each row's `count` largest values that exceed `above`, and where each row's begin.

    Of the values that equal the last, all are taken if `ties`, and else the earliest.
    """
    kept, bounds = np.empty(len(values) + 1, np.int64), np.zeros(len(offsets), np.int64)
    held, spare = np.empty((2, np.diff(offsets).max(initial=0) + 1))
    _select(values, offsets, count, above, ties, kept, bounds, held, spare)
    return kept[: bounds[-1]], bounds


@in_place
def _select(
    values: np.ndarray,
    offsets: np.ndarray,
    count: int,
    above: float,
    ties: bool,
    kept: np.ndarray,
    bounds: np.ndarray,
    held: np.ndarray,
    spare: np.ndarray,
) -> None:
    taken = np.uint64(0)
    for row in range(len(offsets) - 1):
        first, size = taken, np.uint64(0)
        for at in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
            kept[first + size], held[size] = at, values[at]
            size += np.uint64(values[at] > above)
        taken = first + size
        if np.int64(size) > count:
            cut, equals = _ranked(held, spare, np.int64(size), np.int64(count))
            taken = first
            for place in range(first, first + size):
                kept[taken], value = kept[place], values[np.uint64(kept[place])]
                taken += np.uint64((value > cut) | ((value == cut) & (ties | (equals > 0))))
                equals -= value == cut
        bounds[row + 1] = taken


@inlined
def _ranked(values: np.ndarray, spare: np.ndarray, size: np.int64, rank: np.int64) -> tuple:
    """The value of this rank from the top, and how many of the ranks up to it have that value. It spoils both arrays.

    This is quickselect, with no branch on a comparison, as those cannot be predicted.
    """
    while True:
        a, b, c = values[0], values[size // 2], values[size - 1]
        pivot, higher, lower = max(min(a, b), min(max(a, b), c)), np.uint64(0), np.uint64(0)
        for at in range(size):
            spare[higher] = values[lower] = value = values[at]
            higher, lower = higher + np.uint64(value > pivot), lower + np.uint64(value < pivot)
        if rank <= np.int64(higher):
            values, spare, size = spare, values, np.int64(higher)
        elif rank <= size - np.int64(lower):
            return pivot, rank - np.int64(higher)
        else:
            rank, size = rank - (size - np.int64(lower)), np.int64(lower)


def falling_rows(table: np.ndarray, rows: np.ndarray, cuts: np.ndarray) -> tuple:
    """Of these rows of a float32 table, the entries above each one's cut, by falling value and then by column.

    Returns their values, their columns and where each row's begin. A cut may not be negative: positive floats sort as
    their bits do, so one sort of whole numbers orders both.
    """
    keys = []
    for row, cut in zip(rows, cuts[:, None], strict=True):  # as an array, a cut is not rounded to float32
        columns = np.flatnonzero(table[row] > cut)
        keys.append(np.sort((~table[row, columns].view(np.uint32)).astype(np.uint64) << 32 | columns.view(np.uint64)))
    ordered = np.concatenate([np.zeros(0, np.uint64), *keys])
    values = (~(ordered >> 32).astype(np.uint32)).view(np.float32)
    return values, ordered.astype(np.int32), np.cumsum([0, *map(len, keys)])
