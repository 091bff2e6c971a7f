import pyarrow as pa
import pytest

from sddm_spark.scoring.topics import latest_topics
from sddm_spark.store import open_store
from sddm_spark.tables import FORMAT_VERSION, SCHEMAS


def stored(path, last_periods, confirmed):
    """Topic k has rows from 1990 until its last period, in each of which its one word is that period's number."""
    rows = {
        "trajectories": [
            {"topic_id": topic, "period": str(1990 + t), "word_ids": [t], "word_probs": [1.0]}
            for topic, last in enumerate(last_periods)
            for t in range(last + 1)
        ],
        "topics": [
            {"topic_id": topic, "confirmed": topic in confirmed} for topic in {*range(len(last_periods)), *confirmed}
        ],
        "commits": [{"period": str(1990 + t), "format_version": FORMAT_VERSION} for t in range(max(last_periods) + 1)],
    }
    store = open_store(path, pytest.fail)
    with store.writer() as writer:
        writer.commit({name: pa.Table.from_pylist(listed, SCHEMAS[name]) for name, listed in rows.items()})
    return store


def test_confirmed_topics_come_by_their_latest_rows_and_are_live_for_ten_periods(tmp_path):
    confirmed = [topic for topic in range(12) if topic != 5]
    topics, live = latest_topics(stored(tmp_path, range(12), [*confirmed, 100_000]), 12)
    assert topics.argmax(axis=1).ravel().tolist() == [confirmed]
    assert live.tolist() == [False] * 2 + [True] * 9


def test_all_are_given_if_no_confirmed_topic_has_a_row(tmp_path, caplog):
    assert latest_topics(stored(tmp_path, [0], [100_000]), 5)[0].shape == (1, 5)
    assert "No topic is confirmed" in caplog.text
