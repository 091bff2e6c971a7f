from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.pipeline import partitions
from sddm_spark.pipeline.sizes import Cell
from sddm_spark.settings import Settings


def planned(sizes, period="2020", **settings):
    cells = {f"g{i}": Cell(size, 400 * size, -(2**63)) for i, size in enumerate(sizes)}
    return partitions.plan_period(period, cells, Settings(**settings))


@given(st.lists(st.integers(1, 60) | st.integers(1, 10**6), min_size=1, max_size=60))
def test_every_group_is_in_one_partition_and_no_task_gets_more_than_the_sample(sizes):
    period = planned(sizes)
    groups = [group for partition in period.partitions for group in partition.limits]
    assert sorted(groups) == sorted(period.limits) == sorted(f"g{i}" for i in range(len(sizes)))
    assert max(period.bytes, *(partition.bytes for partition in period.partitions)) < 400 * 30_001


def test_a_giant_group_is_sampled_and_small_ones_are_not():
    limits = planned([950_000, 2000, 3000]).limits
    assert limits["g0"] < limits["g1"] == limits["g2"] == partitions.EVERY_KEY


def test_batches_keep_the_order_of_periods_and_are_bounded():
    plans = [planned([100] * 3, str(year)) for year in range(1000, 2000)]
    batches = partitions.in_batches(plans, tasks=2)
    assert [each for batch in batches for each in batch] == plans
    assert max(map(len, batches)) == partitions.BATCH_PERIODS
