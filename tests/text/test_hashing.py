import pyarrow as pa
import pytest

from sddm_spark.text.hashing import xxhash64


@pytest.mark.parametrize(
    ("value", "kind", "by_spark"),
    [
        ("rain sun wind", pa.string(), 0x4C519CA1E72FC9FD),
        ("rain été " * 9, pa.large_string(), -68481441973400179),
        (["sun", "été", None, "sun"], pa.list_(pa.string()), -6208839499776678364),
        ([("sun", 2), ("rain", 1)], pa.map_(pa.string(), pa.int64()), 8694964117022829060),
        ([(7, 2), (0, 1)], pa.map_(pa.int32(), pa.int64()), -59521788146774807),
    ],
)
def test_hashes_are_those_that_spark_gives(value, kind, by_spark):
    assert xxhash64(pa.array([value, None, value], kind)[1:]).tolist() == [42, by_spark]


def test_columns_are_chained_and_nulls_skipped():
    digest = pa.array([0x4C519CA1E72FC9FD])
    assert xxhash64(pa.nulls(1, pa.string()), pa.array(["g"]), digest).tolist() == [-1045876054865934906]
