import threading

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from sddm_spark.engines.local import LocalEngine

TABLE = pa.table({"year": [*range(2000, 2010), None], "text": list("abcdefghijk")})


def test_a_dataset_is_read_only_where_it_is_wanted(engine, tmp_path):
    pq.write_table(TABLE, tmp_path / "a.parquet", row_group_size=2)
    rows = engine.from_dataset(ds.dataset(tmp_path)).skipping("year", [(None, 2003), (2004, 2009)])
    assert rows.select(["text"]).collect().sort_by("text").to_pydict() == {"text": ["d", "j", "k"]}


def test_one_file_is_shared_among_the_threads():
    together = threading.Barrier(3, timeout=30)

    def work(batches):
        together.wait()
        yield sum(map(len, batches))

    rows = LocalEngine(3).generate(["one file"], lambda _: TABLE.to_batches(1), TABLE.schema)
    sizes = list(rows.results(work))
    assert (len(sizes), sum(sizes)) == (3, len(TABLE))


def test_a_failure_stops_the_other_threads():
    failed = threading.Event()

    def endless(_):
        while True:
            yield from TABLE.to_batches()

    def work(batches):
        if not failed.is_set():
            failed.set()
            raise ZeroDivisionError
        yield sum(map(len, batches))

    with pytest.raises(ZeroDivisionError):
        list(LocalEngine(2).generate([1, 2], endless, TABLE.schema).results(work))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("sddm")]


def test_kept_rows_spill_past_the_bound_and_give_their_memory_back():
    table = pa.table({"text": ["x" * 1000] * 20_000})
    engine = LocalEngine(memory=10 << 20)
    with engine.from_arrow(table).kept() as rows:
        assert 0 < engine.budget.held <= 10 << 20 < engine.budget.spilled
        assert rows.collect().equals(table)
    assert engine.budget.held == 0
