import numpy as np

from sddm_spark.report import name_topic
from sddm_spark.report.topics import find_topic
from tests.report.models import story_model


def test_a_name_replaces_the_last_and_leaves_the_label(tmp_path):
    store = story_model(tmp_path)
    name_topic(store, 2, "Trade")
    name_topic(store, np.int32(2), "Commerce")
    assert store.read("names").to_pylist() == [{"topic_id": 2, "name": "Commerce"}]
    assert (find_topic(store, 2).title, find_topic(store, 2).label) == ("Commerce", "trade, tariff")
