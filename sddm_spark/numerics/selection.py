"""Pick and order the largest entries of many rows."""

import numpy as np


def top_entries(values: np.ndarray, offsets: np.ndarray, count: int, above: float, ties: bool) -> tuple:
    """The rising positions of each row's `count` largest values that exceed `above`, and where each row's begin.

    Of the values that equal the last, all are taken if `ties`, and else the earliest.
    """
    positions = np.flatnonzero(values > above)
    held, bounds, is_kept = values[positions], np.searchsorted(positions, offsets), np.ones(len(positions), bool)
    too_long = np.flatnonzero(np.diff(bounds) > count)
    for start, end in zip(bounds[too_long].tolist(), bounds[too_long + 1].tolist(), strict=True):
        row, is_taken = held[start:end], is_kept[start:end]
        cut = np.partition(row, -count)[-count]
        np.greater_equal(row, cut, out=is_taken)
        if not ties and (extra := np.count_nonzero(is_taken) - count):
            is_taken[np.flatnonzero(row == cut)[-extra:]] = False
    kept = positions[is_kept]
    return kept, np.searchsorted(kept, offsets)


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
