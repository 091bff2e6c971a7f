"""The topics by which a model predicts words: those that it shows."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.history.storing import stored_topics
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.store import Store
from sddm_spark.tables import UNEXPLAINED

LIVE_PERIODS = 10


class Scored(NamedTuple):
    """(K, V) word counts in order of id, and (K,) whether each topic was there in the last LIVE_PERIODS periods."""

    counts: sp.csr_matrix
    live: np.ndarray


def shown_topics(store: Store, words: int) -> Scored:
    """With the words that `transform` uses. A merged topic is in its target, and a hidden one is left out."""
    model, shown_as = stored_topics(store, words)
    if not (ids := sorted(set(shown_as.tolist()) - {UNEXPLAINED})):
        raise UserError(f"The model at {store.location} shows no topics. Fit it to more documents, or unhide some.")
    counts = (summing(places(shown_as.tolist(), ids), len(ids)) @ model.counts).tocsr()
    rows = store.read("topics", columns=["topic_id", "last_period"]).to_pylist()
    last_periods = {row["topic_id"]: row["last_period"] for row in rows}
    commits = store.read("commits", columns=["period", "documents_used"]).to_pylist()
    recent = sorted(commit["period"] for commit in commits if commit["documents_used"])[-LIVE_PERIODS:]
    live = np.array([last_periods[topic] >= recent[0] for topic in ids])
    return Scored(counts, live if live.any() else ~live)
