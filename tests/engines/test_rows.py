"""The contract of `Rows`, on each engine: in memory, spilling every batch, and on Spark."""

import datetime
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from sddm_spark.engines.local import LocalEngine
from sddm_spark.errors import UserError

RNG = np.random.default_rng(0)
SIZE = 20_000
TABLE = pa.table(
    {
        "row": np.arange(SIZE),
        "a.key": pa.array(RNG.choice(["é", "b", "B", "c"], SIZE), mask=RNG.random(SIZE) < 0.1),
        "group": RNG.integers(0, 5, SIZE),
        "words": [bytes([row % 7]) * 3 for row in range(SIZE)],
        "vector": pa.array([[row / 2] for row in range(SIZE)], pa.list_(pa.float32())),
    }
)


@pytest.fixture(params=["memory", "spilling", "spark"])
def rows(request):
    if request.param == "spark":
        from sddm_spark.engines.spark import SparkEngine

        engine = SparkEngine(request.getfixturevalue("spark"))
    else:
        engine = LocalEngine(3, memory=0 if request.param == "spilling" else 1 << 30)
    return engine.generate(np.array_split(np.arange(SIZE), 3), _reader(TABLE), TABLE.schema)


def _reader(table):
    return lambda positions: table.take(positions).to_batches(3000)


def test_kept_rows_can_be_narrowed_and_mapped(rows):
    schema = pa.schema({"twice": pa.int64()})
    with rows.kept() as kept:
        assert kept.collect().sort_by("row").equals(TABLE)
        narrow = kept.between("row", 2999, 3001).select(["row"])
        doubled = narrow.map(lambda batches: (pa.record_batch([pc.multiply(b[0], 2)], schema) for b in batches), schema)
        assert sorted(doubled.collect()["twice"].to_pylist()) == [5998, 6000, 6002]


def test_sums_count_null_as_a_key_and_the_largest_come_in_order(rows):
    expected = Counter()
    for key, value in zip(TABLE["a.key"].to_pylist(), TABLE["group"].to_pylist(), strict=True):
        expected[key] += value
    best = rows.select(["group", "a.key"]).summed(["a.key"]).largest("group", 9, "a.key")
    assert [(row["a.key"], row["group"]) for row in best.to_pylist()] == expected.most_common()
    assert (
        rows.largest("group", 3, "row")["row"].to_pylist()
        == np.flatnonzero(TABLE["group"].to_numpy() == 4)[:3].tolist()
    )


def test_gathering_keeps_a_key_in_one_task_and_sorts_it(rows):
    tasks = list(
        rows.gathered(["a.key"], ["row"]).results(
            lambda batches: [[(row["a.key"] or "", row["row"]) for batch in batches for row in batch.to_pylist()]]
        )
    )
    assert all(task == sorted(task) for task in tasks)
    assert sum(map(len, tasks)) == SIZE
    assert sum(len({key for key, _ in task}) for task in tasks) == 5


def test_a_join_keeps_every_row_and_matches_no_null(rows):
    other = rows.engine.from_arrow(pa.table({"names": [["bee"], ["none"]], "a.key": ["b", None]}))
    joined = rows.joined(other, ["a.key"]).collect().sort_by("row")
    assert joined.select(TABLE.column_names).equals(TABLE)
    assert joined["names"].to_pylist() == [["bee"] if key == "b" else None for key in TABLE["a.key"].to_pylist()]


def test_rows_may_follow_others(rows):
    both = rows.between("row", 0, 1).followed_by(rows.between("row", 1, 2))
    assert sorted(both.collect()["row"].to_pylist()) == [0, 1, 1, 2]


def test_each_group_is_worked_on_whole(rows):
    sizes = rows.select(["words", "group"]).per_group("group", [1, 5, 2, 4, 3, 9], len)
    assert sizes == Counter(TABLE["group"].to_pylist())


def test_no_rows_pass_through_every_operation(rows):
    none = rows.engine.from_arrow(TABLE.slice(0, 0)).select(["row", "group"])
    found = none.summed(["row"]).gathered(["row"]).joined(none.select(["row"]), ["row"]).largest("group", 1, "row")
    assert (len(found), found.column_names) == (0, ["row", "group"])


def test_a_users_fault_in_a_task_reaches_the_driver_as_it_is(rows):
    def refuse(batches):
        raise UserError("Row 7 is odd.\n  Mend it.")

    with pytest.raises(UserError, match=r"^Row 7 is odd\.\n  Mend it\.$"):
        rows.map(refuse, rows.schema).gathered(["row"]).collect()


def test_a_spark_frames_times_arrive_in_utc_and_can_be_skipped(spark):
    from sddm_spark.engines.spark import SparkEngine

    frame = spark.sql(
        "SELECT timestamp'2020-01-01 00:00:00Z' + make_interval(0, 0, 0, int(id)) AS `a.time`, "
        "interval 1 year AS odd FROM range(4)"
    )
    days = [datetime.datetime(2020, 1, day, tzinfo=datetime.UTC) for day in range(1, 5)]
    rows = SparkEngine(spark).from_frame(frame).skipping("a.time", [(None, days[1]), (days[2], days[3])])
    assert sorted(rows.collect()["a.time"].to_pylist()) == [days[1], days[3]]
    assert rows.frame.columns == ["a.time", "odd"]
