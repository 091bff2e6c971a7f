import pytest

from sddm_spark import UserError


def test_a_result_that_spark_cuts_short_is_refused(spark, monkeypatch):
    from sddm_spark.engines.spark_arrow import _collected_whole

    frame = spark.range(5, numPartitions=3)
    assert _collected_whole(frame) == [(number,) for number in range(5)]
    collect = type(frame).collect
    monkeypatch.setattr(type(frame), "collect", lambda rows: collect(rows)[:-2])  # as when the JVM's heap runs out
    with pytest.raises(UserError, match="--driver-memory"):
        _collected_whole(frame)
