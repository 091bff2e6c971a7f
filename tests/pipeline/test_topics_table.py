from sddm_spark.pipeline.topics_table import labelled


def test_a_label_tells_a_topic_from_its_neighbour():
    labels = labelled({0: ["nuclear", "weapons", "weapon", "treaty"], 1: ["nuclear", "weapons", "energy", "reactor"]})
    assert labels == {0: "nuclear weapons treaty", 1: "nuclear energy reactor"}
