import base64
import gzip
import json

import pytest

from sddm_spark.report.contents import parcels
from tests.report.models import random_model


def unpacked(parcel):
    return json.loads(gzip.decompress(base64.b64decode(parcel)))


def test_a_thousand_periods_share_columns(tmp_path):
    summary = unpacked(parcels(random_model(tmp_path, topics=2, periods=1000, groups=2), 5_000_000)["summary"])
    assert summary["step"] == 3
    assert summary["timeline"]["data"][0]["x"][:2] == ["1946–1948", "1949–1951"]


@pytest.mark.parametrize("room", [30_000, 100_000])
def test_a_small_room_is_kept_to_and_goes_to_what_changed_first(tmp_path, room):
    packed = parcels(random_model(tmp_path, topics=40, periods=20, groups=10), room)
    assert sum(map(len, packed.values())) < room
    ids = [topic["id"] for topic in unpacked(packed["summary"])["topics"]]
    charted = [f"charts-{topic_id}" in packed for topic_id in ids]
    assert len(ids) == 40
    assert charted == sorted(charted, reverse=True)
    assert 0 < sum(charted) < 40
