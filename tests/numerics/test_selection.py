import numpy as np
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from sddm_spark.numerics.geometry import heaviest, largest_by_row, row_of
from sddm_spark.numerics.selection import falling_rows

# Whole numbers make ties.
VALUES = st.integers(-2, 4).map(float) | st.floats(-8, 2.0**40, width=32)
TABLES = arrays(np.float32, array_shapes(min_dims=2, max_dims=2, max_side=25), elements=VALUES, fill=st.nothing())


def ranked(row, above):
    return [column for column in np.argsort(-row, kind="stable").tolist() if row[column] > above]


@given(TABLES, st.integers(1, 12))
def test_a_rows_largest_are_the_first_of_a_stable_sort(table, count):
    found = largest_by_row(table, count)
    for number, row in enumerate(table):
        columns, values = row_of(found, number)
        assert columns.tolist() == sorted(ranked(row, 0)[:count])
        assert values.tolist() == row[columns].tolist()


@given(TABLES, st.integers(1, 12), st.sampled_from([0.0, 1.0]))
def test_a_rows_heaviest_include_all_that_tie_with_the_last(table, count, above):
    cuts = np.sort(table, axis=1)[:, -min(count, table.shape[1])]
    expected = np.where((table >= cuts[:, None]) & (table > above), table, 0)
    assert (heaviest(sp.csr_matrix(table), count, above).toarray() == expected).all()


@given(TABLES, st.sampled_from([0.0, 1.0]))
def test_falling_rows_are_a_stable_sort_of_what_is_above_the_cut(table, cut):
    rows = np.arange(len(table))[::-2].copy()
    values, columns, offsets = falling_rows(table, rows, np.full(len(rows), cut))
    for row, first, end in zip(table[rows], offsets, offsets[1:], strict=False):
        assert columns[first:end].tolist() == ranked(row, cut)
        assert values[first:end].tolist() == row[columns[first:end]].tolist()
