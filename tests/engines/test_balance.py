from sddm_spark.engines.balance import balance, spark_hash


def test_a_giant_partition_has_a_task_to_itself(spark):
    homes = balance([1, 1, 9, 1, 1, 1, 1], tasks=3)
    tasks = [row[0] for row in spark.sql("VALUES " + ",".join(f"(pmod(hash({home}), 3))" for home in homes)).collect()]
    assert tasks == [spark_hash(home) % 3 for home in homes]
    assert sorted(map(tasks.count, range(3))) == [1, 3, 3]
    assert tasks.count(tasks[2]) == 1
