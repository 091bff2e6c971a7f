import base64
import gzip
import json

import pytest

from sddm_spark.report.contents import sections
from tests.report.large_models import random_model


def unpacked(section):
    return json.loads(gzip.decompress(base64.b64decode(section)))


def test_a_thousand_periods_share_columns_but_a_sentence_has_its_own_curve(tmp_path):
    packed = sections(random_model(tmp_path, topics=2, periods=1000, groups=2), 5_000_000)
    summary = unpacked(packed["summary"])
    assert (summary["axis"]["step"], len(summary["topics"][0]["curve"]["low"])) == (3, 334)
    assert len(unpacked(packed[f"curve-{summary['events'][0]['of']}"])["low"]) == 1000


@pytest.mark.parametrize("room", [100_000, 150_000])
def test_a_small_room_is_kept_to_and_every_change_keeps_its_documents(tmp_path, room):
    packed = sections(random_model(tmp_path, topics=40, periods=20, groups=10), room)
    assert sum(map(len, packed.values())) < room
    for event in unpacked(packed["summary"])["events"]:
        closeups = unpacked(packed[f"closeups-{event['topic']}"])
        assert closeups["held"][0]["period"] == event["evidence"]
        assert len(closeups["held"]) < len(closeups["quoted"]) == 20
