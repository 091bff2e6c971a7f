import base64
import gzip
import json

import pytest

from sddm_spark.report.contents import sections
from tests.report.large_models import random_model


def unpacked(section):
    return json.loads(gzip.decompress(base64.b64decode(section)))


def test_a_thousand_periods_share_columns(tmp_path):
    summary = unpacked(sections(random_model(tmp_path, topics=2, periods=1000, groups=2), 5_000_000)["summary"])
    assert summary["axis"]["step"] == 3
    assert summary["axis"]["labels"][:2] == ["1700–1702", "1703–1705"]
    assert len(summary["topics"][0]["curve"]["low"]) == 334


@pytest.mark.parametrize("room", [100_000, 150_000])
def test_a_small_room_is_kept_to_and_goes_to_what_changed_first(tmp_path, room):
    packed = sections(random_model(tmp_path, topics=40, periods=20, groups=10), room)
    summary = unpacked(packed["summary"])
    charted = [f"charts-{topic['id']}" in packed for topic in summary["topics"]]
    assert sum(map(len, packed.values())) < room
    assert len(charted) == 40
    assert charted == sorted(charted, reverse=True)
    assert 0 < sum(charted) < 40
    assert all(f"closeups-{change['topic']}" in packed for change in summary["leading"][0]["changes"])
