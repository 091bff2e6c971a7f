import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.inputs.formats.text_files import path_columns
from tests.inputs.helpers import read, saved


@pytest.mark.parametrize(
    ("path", "time", "group"),
    [
        ("sport/2017-03/1999.txt", "2017-03", "sport"),
        ("2017/sport/a.txt", "2017", "sport"),
        ("sport/2017/3/05/a.txt", "2017-03-05", "sport"),
        ("2017/March/sport/a.txt", "2017-March", "sport"),
        ("sport/March 2017/a.txt", "March 2017", "sport"),
        ("sport/2017/match 2017-03-05.txt", "2017-03-05", "sport"),
        ("sport/20170305_match.txt", "20170305", "sport"),
        ("Euro 2016/2017-Q1/a.txt", "2017-Q1", "Euro 2016"),
        ("Euro 2016/2017-03-05.txt", "2017-03-05", "Euro 2016"),
        ("Session 25 - 1970/ALB_25_1970.txt", "1970", None),
        ("1789-Washington.txt", "1789", None),
        ("sport/123456.txt", None, "sport"),
    ],
)
def test_a_path_gives_the_time_and_the_group(path, time, group):
    columns = path_columns(path)
    assert (columns.get("time"), columns.get("group")) == (time, group)


@given(st.text("abc é-", min_size=1), st.integers(1400, 2099), st.integers(1, 12), st.booleans())
def test_the_group_may_be_above_or_below_the_time(group, year, month, above):
    time = f"{year}-{month:02d}"
    columns = path_columns(f"{group}/{time}/7.txt" if above else f"{time}/{group}/7.txt")
    assert (columns["time"], columns["group"]) == (time, group)


def test_a_folder_is_read_without_its_strays_and_every_part_of_a_path_is_a_column(tmp_path):
    saved(tmp_path / "sport/year=2017/ALB_1.txt.gz", gzip.compress("café\r\n".encode("utf-16")))
    for stray in ("sport/._ALB_1.txt", ".DS_Store", "README.md", "sport/Thumbs.db", "sport/photo.png"):
        saved(tmp_path / stray, b"\0\5")
    assert read(tmp_path) == [
        {"id": "sport/year=2017/ALB_1.txt", "year": "2017", "group": "sport", "text": "café\n"}
        | {"folder_1": "sport", "name_1": "ALB", "name_2": "1"}
    ]
