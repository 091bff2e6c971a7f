import numpy as np
import pyarrow as pa

from sddm_spark.report.axis import Axis, numbers, positions


def test_a_shared_column_is_the_mean_by_documents_of_the_periods_that_have_a_value():
    axis = Axis({"2001": 1, "2002": 3, "2003": 1, "2004": 1, "2005": 1}, most=3)
    assert axis.labels == ["2001–2002", "2003–2004", "2005"]
    np.testing.assert_array_equal(axis.mean(np.array([4, 8, np.nan, 2, np.nan])), [7, 2, np.nan])


def test_ticks_fall_on_round_years():
    ticks = Axis({str(year): 1 for year in range(1946, 2023)}).ticks()
    assert list(ticks.values()) == [str(year) for year in range(1950, 2023, 10)]


def test_many_months_are_labelled_by_their_years():
    axis = Axis({f"{year}-{month:02d}": 1 for year in range(2002, 2026) for month in range(1, 13)})
    assert {axis.periods[column]: label for column, label in axis.ticks().items()}["2010-01"] == "2010"


def test_sliced_and_empty_chunks_become_one_array():
    column = pa.chunked_array([pa.array([1, 2, 3], pa.float32()).slice(1), [], [4]], pa.float32())
    assert numbers(column).tolist() == [2, 3, 4]
    assert positions(pa.chunked_array([["b", "z"], ["a"]]), ["a", "b"]).tolist() == [1, -1, 0]
