"""A model's topics as matrices."""

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store import Store
from sddm_spark.text import arrays

COLUMNS = ["period", "topic_id", "word_ids", "word_probs"]
LIVE_PERIODS = 10
_PERIODS_A_READ = 8


def confirmed_ids(store: Store) -> frozenset[int]:
    rows = store.read("topics", columns=["topic_id", "confirmed"]).to_pylist()
    return frozenset(row["topic_id"] for row in rows if row["confirmed"])


def activity(store: Store) -> list[tuple[str, int]]:
    """The period and topic id of every row of `trajectories`, in order."""
    rows = store.read("trajectories", columns=["period", "topic_id"])
    if not len(rows):
        raise UserError(f"The model at {store.location} has no topics. Fit it to more documents.")
    return sorted(zip(rows["period"].to_pylist(), rows["topic_id"].to_pylist(), strict=True))


def latest_topics(store: Store, words: int) -> tuple[sp.csr_matrix, np.ndarray]:
    """Each confirmed topic's latest row, and a mask of those that are live."""
    active, confirmed = activity(store), confirmed_ids(store)
    if not confirmed:
        log.warning("No topic is confirmed yet, so all are scored.")
    active = [(period, topic) for period, topic in active if topic in confirmed or not confirmed]
    latest = {topic: period for period, topic in active}
    live = sorted({period for period, _ in active})[-LIVE_PERIODS:]
    ends, parts = sorted(set(latest.values())), []
    for start in range(0, len(ends), _PERIODS_A_READ):
        periods = ends[start : start + _PERIODS_A_READ]
        ids = [topic for topic, period in latest.items() if period in periods]
        rows = store.read("trajectories", periods=periods, topic_ids=ids, columns=COLUMNS)
        pairs = zip(rows["period"].to_pylist(), rows["topic_id"].to_pylist(), strict=True)
        parts.append(rows.filter([latest[topic] == period for period, topic in pairs]))
    rows = pa.concat_tables(parts).sort_by("topic_id")
    return matrix(rows, words), np.isin(rows["period"].to_pylist(), live)


def period_topics(rows: pa.Table, confirmed: frozenset[int], words: int) -> tuple[np.ndarray, sp.csr_matrix]:
    """From one period's rows, perhaps repeated: the ids and the matrix of its confirmed topics, or else of all."""
    place = {topic: row for row, topic in enumerate(rows["topic_id"].to_pylist())}
    ids = sorted(confirmed.intersection(place) or place)
    chosen = rows.take(arrays.from_numbers(np.array([place[topic] for topic in ids])))
    return np.array(ids, np.int32), matrix(chosen, words)


def matrix(rows: pa.Table, words: int) -> sp.csr_matrix:
    """(K, V) from at least one row of `trajectories`."""
    ids, offsets = arrays.items_of(rows["word_ids"].combine_chunks())
    probabilities, _ = arrays.items_of(rows["word_probs"].combine_chunks())
    parts = arrays.numbers(probabilities, np.float32), arrays.numbers(ids, np.int32), offsets
    if parts[1].max(initial=0) >= words:  # SciPy would write out of bounds
        raise UserError("The model's topics have words that its vocabulary lacks. If it has just changed, try again.")
    return sp.csr_matrix(parts, shape=(len(rows), words))
