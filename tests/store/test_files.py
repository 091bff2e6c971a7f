import errno
import os
import re
from unittest.mock import Mock, patch

import pyarrow as pa

from sddm_spark.store import parquet
from sddm_spark.store.folders import DiskFolder
from sddm_spark.tables import BY_PERIOD, SCHEMAS
from tests.store.models import AWKWARD, CHANGES, batch, contents, local, old_model, raw_contents, write

MONTHS = [f"2001-{month:02}" for month in range(1, 13)]


def test_monthly_updates_leave_one_file_a_month_and_one_period_opens_only_its_own(tmp_path, monkeypatch):
    store = write(local(tmp_path), *(batch([month]) for month in MONTHS))
    counts = {name: len(os.listdir(tmp_path / name)) for name in os.listdir(tmp_path)}
    assert counts == dict.fromkeys(SCHEMAS, 1) | dict.fromkeys(set(BY_PERIOD) - {"commits"}, 12)
    with patch.object(DiskFolder, "open", autospec=True, side_effect=DiskFolder.open) as opened:
        assert len(store.read("state", periods=["2001-07"])) == 1
    paths = {call.args[1] for call in opened.call_args_list}
    assert paths == {"commits/part-all.parquet", "state/part-2001-07_2001-07.parquet"}


def test_one_period_of_a_long_batch_decodes_only_its_own_row_group(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "ROW_GROUP_BYTES", 10_000)
    states = pa.table({"period": MONTHS, "state": [month.encode() * 1000 for month in MONTHS]})
    store = write(local(tmp_path), batch(MONTHS) | {"state": states})
    monkeypatch.setattr(parquet, "select", decoded := Mock(wraps=parquet.select))
    assert store.read("state", periods=["2001-07"]) == states.slice(6, 1)
    assert sum(call.args[1] == "state" for call in decoded.call_args_list) == 1


def test_periods_that_are_not_dates_stay_out_of_paths(tmp_path):
    store = write(local(tmp_path), batch(["../up", AWKWARD]), batch(["z"]))
    write(store, batch(["b"]), replace_from=AWKWARD)
    assert store.read("state")["period"].to_pylist() == ["../up", "b"]
    assert all(re.fullmatch(r"part-(all|[\da-f-]+)\.parquet", name) for name in os.listdir(tmp_path / "state"))


def test_replaying_works_without_hard_links_or_renames(tmp_path, monkeypatch):
    expected = contents(CHANGES["from"](old_model(local(tmp_path / "links"))))
    monkeypatch.setattr(os, "link", Mock(side_effect=OSError("not supported")))
    monkeypatch.setattr(os, "replace", Mock(side_effect=OSError(errno.ENOSYS, "not supported")))
    CHANGES["from"](old_model(local(tmp_path / "copies")))
    assert raw_contents(tmp_path / "copies") == expected
