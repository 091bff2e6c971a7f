import pickle

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from sddm_spark.engines import scan as scanning
from sddm_spark.engines.scan import Scan
from sddm_spark.errors import UserError


@pytest.fixture
def scan(tmp_path):
    """One file of ten row groups, and two of one."""
    for name, numbers in {"a": range(1000), "b": range(1000, 1100), "c": range(1100, 1200)}.items():
        pq.write_table(pa.table({"n": numbers}), tmp_path / f"{name}.parquet", row_group_size=100)
    return Scan(ds.dataset(tmp_path))


def numbers_by_task(scan, tasks):
    read, portions = pickle.loads(pickle.dumps((scan.reader, scan.portions(tasks))))
    return [[n for batch in read(portion) for n in batch["n"].to_pylist()] for portion in portions]


def test_tasks_get_equal_runs_of_row_groups_whatever_the_files(scan):
    assert numbers_by_task(scan, 3) == [list(range(first, first + 400)) for first in (0, 400, 800)]
    assert len(numbers_by_task(scan, 50)) == 12


def test_a_large_input_has_several_rounds_of_tasks(scan, monkeypatch):
    size = sum(group.total_byte_size for file in scan.fragments for group in file.row_groups)
    monkeypatch.setattr(scanning, "TASK_BYTES", size // 5)
    assert list(map(len, numbers_by_task(scan, 3))) == [200] * 6


def test_only_the_wanted_row_groups_are_shared_out(scan):
    wanted = scan.skipping("n", [(None, 850), (1000, None)])
    assert numbers_by_task(wanted, 2) == [list(range(850, 900)), list(range(900, 1000))]


def test_a_column_must_have_the_same_kind_of_values(scan):
    assert scan.has(pa.schema({"n": pa.int32()}))
    assert not scan.has(pa.schema({"n": pa.float64()}))
    assert not scan.has(pa.schema({"N": pa.int64()}))


def test_a_file_with_a_damaged_page_is_named(scan, tmp_path):
    whole = (tmp_path / "b.parquet").read_bytes()
    (tmp_path / "b.parquet").write_bytes(whole[:40] + b"\xff" * 100 + whole[140:])
    with pytest.raises(UserError, match=r"Cannot read \S*b\.parquet: [^\n]*write it again"):
        numbers_by_task(scan, 1)
