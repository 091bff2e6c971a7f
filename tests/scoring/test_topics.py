from sddm_spark.scoring.topics import latest_topics
from sddm_spark.store.specification import Specification
from tests.scoring.models import model


def test_confirmed_topics_come_by_their_latest_rows_and_are_live_for_ten_periods(tmp_path):
    story = {topic: ([f"{word}{topic}" for word in "abc"], [0.1] * (topic + 1), topic != 5) for topic in range(12)}
    topics, live = latest_topics(model(None, tmp_path, [str(1990 + t) for t in range(12)], story), 38)
    assert topics.argmax(axis=1).ravel().tolist() == [[3 * topic for topic in range(12) if topic != 5]]
    assert live.tolist() == [False] * 2 + [True] * 9


def test_a_topic_that_drifted_has_its_newest_words(tmp_path):
    store = model(None, tmp_path)
    words = Specification.of(store).words
    assert {words[word] for word in latest_topics(store, len(words))[0][1].indices} == {"climate", "warming", "énergie"}


def test_a_model_too_young_to_have_confirmed_topics_gives_all(tmp_path, caplog):
    store = model(None, tmp_path, ["2001"], {0: (["one", "two", "six"], [1], False)})
    assert latest_topics(store, 5)[0].shape == (1, 5)
    assert "No topic is confirmed" in caplog.text
