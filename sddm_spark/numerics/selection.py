"""Compiled loops that pick and order the largest entries of many rows."""

import numpy as np

from sddm_spark.numerics.jit import compiled


@compiled
def top_entries(values: np.ndarray, offsets: np.ndarray, count: int, above: float, ties: bool) -> tuple:
    """The rising positions of each row's `count` largest values that exceed `above`, and where each row's begin.

    Of the values that equal the last, all are taken if `ties`, and else the earliest.
    """
    longest = 0
    for row in range(len(offsets) - 1):
        longest = max(longest, offsets[row + 1] - offsets[row])
    kept, bounds = np.empty(len(values) + 1, np.int64), np.zeros(len(offsets), np.int64)
    held, spare, taken = np.empty(longest + 1), np.empty(longest + 1), np.uint64(0)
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
    return kept[: np.int64(taken)], bounds


@compiled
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


@compiled
def falling_rows(table: np.ndarray, rows: np.ndarray, cuts: np.ndarray) -> tuple:
    """Of these rows of a float32 table, the entries above each one's cut, by falling value and then by column.

    Returns their values, their columns and where each row's begin. A cut may not be negative: positive floats sort as
    their bits do, which lets this be a radix sort.
    """
    width, offsets = table.shape[1], np.zeros(len(rows) + 1, np.int64)
    for k in range(len(rows)):
        row, size = table[rows[k]], 0
        for column in range(width):
            size += row[column] > cuts[k]
        offsets[k + 1] = offsets[k] + size
    values, columns = np.empty(offsets[-1], np.float32), np.empty(offsets[-1], np.int32)
    keys, spare, starts = np.empty(width + 1, np.uint64), np.empty(width + 1, np.uint64), np.empty(257, np.uint32)
    bits, byte, half = table.view(np.uint32), np.uint64(255), np.uint64(32)
    for k in range(len(rows)):
        row, own, used = table[rows[k]], bits[rows[k]], np.uint64(0)
        for column in range(width):
            keys[used] = ~np.uint64(own[column]) << half | np.uint64(column)
            used += np.uint64(row[column] > cuts[k])
        for shift in range(half, half + half, np.uint64(8)):
            for digit in range(257):
                starts[digit] = 0
            for at in range(used):
                starts[(keys[at] >> shift & byte) + np.uint64(1)] += 1
            for digit in range(256):
                starts[digit + 1] += starts[digit]
            for at in range(used):
                bucket = keys[at] >> shift & byte
                spare[starts[bucket]] = keys[at]
                starts[bucket] += 1
            keys, spare = spare, keys
        for at in range(used):
            place = np.uint64(offsets[k]) + at
            columns[place], values[place] = np.uint32(keys[at]), row[np.uint32(keys[at])]
    return values, columns, offsets
