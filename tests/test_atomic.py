import errno
import os
from unittest.mock import Mock

import pytest

from sddm_spark.atomic import write_whole


def test_a_file_is_replaced_where_rename_is_not_supported(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "replace", Mock(side_effect=OSError(errno.ENOSYS, "Function not implemented")))
    for text in ("first, and longer", "日本"):
        write_whole(tmp_path / "reports" / "a.html", text)
    assert [(path.name, path.read_text("utf-8")) for path in tmp_path.glob("reports/*")] == [("a.html", "日本")]


def test_a_write_that_fails_leaves_the_old_file_alone(tmp_path, monkeypatch):
    write_whole(tmp_path / "a.json", "old")
    monkeypatch.setattr(os, "replace", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(OSError, match="No space"):
        write_whole(tmp_path / "a.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
