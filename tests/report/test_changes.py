import numpy as np
import pytest
from sddm_spark.report.lives import Life

from sddm_spark.report.axis import Axis
from sddm_spark.report.changes import find_changes
from sddm_spark.report.topics import Topic

AXIS = Axis({str(year): 10 for year in range(2001, 2009)})


def life(percents, topic_id=0, confirmed=True):
    status = {period: "active" for period, share in zip(AXIS.periods, percents, strict=True) if share}
    return Life(Topic(topic_id, None, "", confirmed, "", "", "", 0, 0, []), np.array(percents) / 100, status, {})


@pytest.mark.parametrize(
    ("percents", "span", "expected"),
    [
        ([5, 5, 5, 5, 5, 5, 5, 5.5], 1, {}),
        ([5, 5, 0, 0, 0, 0, 0, 0], 1, {}),
        ([0, 0, 0, 0, 0, 0, 4, 8], 1, {"rising": "4.0% → 8.0%"}),
        ([0, 0, 0, 0, 0, 0, 4, 8], 2, {"born": "6.0%, new in 2007"}),
        ([5, 5, 5, 5, 5, 5, 5, 0], 1, {"fading": "5.0% → dormant"}),
        ([5, 5, 5, 5, 5, 5, 0, 5], 1, {"returning": "5.0%, back in 2008"}),
        ([5, 5, 5, 5, 5, 0, 7, 8], 4, {}),
    ],
)
def test_a_life_is_at_most_one_kind_of_news(percents, span, expected):
    kinds = find_changes([life(percents)], AXIS, span)
    assert {kind: found[0].summary for kind, found in kinds.items() if found} == expected


def test_confirmed_topics_come_first_and_then_the_larger_change():
    lives = [life([0] * 7 + [9], 0, confirmed=False), life([0] * 7 + [1], 1), life([0] * 7 + [2], 2)]
    assert [change.life.topic.topic_id for change in find_changes(lives, AXIS, 1)["born"]] == [2, 1, 0]
