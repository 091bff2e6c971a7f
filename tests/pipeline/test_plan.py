from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.pipeline import plan
from sddm_spark.pipeline.corpus import Cell
from sddm_spark.pipeline.lifetimes import labelled
from sddm_spark.engines.balance import balance, spark_hash
from sddm_spark.settings import Settings


def planned(sizes, period="2020", **settings):
    cells = {f"g{i}": Cell(size, 400 * size, -(2**63)) for i, size in enumerate(sizes)}
    return plan.plan_period(period, cells, Settings(**settings))


@given(st.lists(st.integers(1, 60) | st.integers(1, 10**6), min_size=1, max_size=60))
def test_every_group_is_in_one_partition_and_no_task_gets_more_than_the_sample(sizes):
    period = planned(sizes)
    groups = [group for partition in period.partitions for group in partition.limits]
    assert sorted(groups) == sorted(period.limits) == sorted(f"g{i}" for i in range(len(sizes)))
    assert max(period.bytes, *(partition.bytes for partition in period.partitions)) < 400 * 30_001


def test_a_giant_group_is_sampled_and_small_ones_are_not():
    limits = planned([950_000, 2000, 3000]).limits
    assert limits["g0"] < limits["g1"] == limits["g2"] == plan.EVERY_KEY


def test_batches_keep_the_order_of_periods_and_are_bounded():
    plans = [planned([100] * 3, str(year)) for year in range(1000, 2000)]
    batches = plan.in_batches(plans, tasks=2)
    assert [each for batch in batches for each in batch] == plans
    assert max(map(len, batches)) == plan.BATCH_PERIODS


def test_a_giant_partition_has_a_task_to_itself(spark):
    homes = balance([1, 1, 9, 1, 1, 1, 1], tasks=3)
    tasks = [row[0] for row in spark.sql("VALUES " + ",".join(f"(pmod(hash({home}), 3))" for home in homes)).collect()]
    assert tasks == [spark_hash(home) % 3 for home in homes]
    assert sorted(map(tasks.count, range(3))) == [1, 3, 3]
    assert tasks.count(tasks[2]) == 1


def test_a_label_tells_a_topic_from_its_neighbour():
    labels = labelled({0: ["nuclear", "weapons", "weapon", "treaty"], 1: ["nuclear", "weapons", "energy", "reactor"]})
    assert labels == {0: "nuclear weapons treaty", 1: "nuclear energy reactor"}
