"""The topics by which a model predicts words."""

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.history.yardsticks import word_matrix
from sddm_spark.progress import log
from sddm_spark.store import Store

_COLUMNS = ["period", "topic_id", "word_ids", "word_probs"]
LIVE_PERIODS = 10
_PERIODS_A_READ = 8


def latest_topics(store: Store, words: int) -> tuple[sp.csr_matrix, np.ndarray]:
    """The latest row in `trajectories` of each confirmed topic that has any, and a mask of those that are live."""
    rows = store.read("trajectories", columns=["period", "topic_id"])
    if not len(rows):
        raise UserError(f"The model at {store.location} has no topics. Fit it to more documents.")
    active = sorted(zip(rows["period"].to_pylist(), rows["topic_id"].to_pylist(), strict=True))
    topics = store.read("topics", columns=["topic_id", "confirmed"]).to_pylist()
    confirmed = {topic["topic_id"] for topic in topics if topic["confirmed"]} & {topic for _, topic in active}
    if not confirmed:
        log.warning("No topic is confirmed yet, so all are scored.")
    active = [(period, topic) for period, topic in active if topic in confirmed or not confirmed]
    latest = {topic: period for period, topic in active}
    live = sorted({period for period, _ in active})[-LIVE_PERIODS:]
    ends, parts = sorted(set(latest.values())), []
    for start in range(0, len(ends), _PERIODS_A_READ):
        periods = ends[start : start + _PERIODS_A_READ]
        ids = [topic for topic, period in latest.items() if period in periods]
        rows = store.read("trajectories", periods=periods, topic_ids=ids, columns=_COLUMNS)
        pairs = zip(rows["period"].to_pylist(), rows["topic_id"].to_pylist(), strict=True)
        parts.append(rows.filter([latest[topic] == period for period, topic in pairs]))
    rows = pa.concat_tables(parts).sort_by("topic_id")
    return word_matrix(rows["word_ids"], rows["word_probs"], words), np.isin(rows["period"].to_pylist(), live)
