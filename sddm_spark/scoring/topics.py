"""The topics by which a model predicts words: those that it shows."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sddm_spark.errors import UserError
from sddm_spark.history.state import Hindsight
from sddm_spark.history.storing import load, stored_topics
from sddm_spark.history.wording import REACH
from sddm_spark.history.yardstick import assigner_of
from sddm_spark.numerics.grouping import places, summing
from sddm_spark.store import Store
from sddm_spark.tables import UNEXPLAINED
from sddm_spark.topic_model.kernel import SMOOTHING
from sddm_spark.topic_model.models import model_of
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import Assigner

LIVE_PERIODS = 10


class Scored(NamedTuple):
    """(K, V) word counts in order of id, and (K,) whether each topic was there in the last LIVE_PERIODS periods."""

    counts: sp.csr_matrix
    live: np.ndarray


def shown_topics(store: Store, words: int) -> Scored:
    """With their words as of the last period. A merged topic is in its target, and a hidden one is left out."""
    if hindsight := load(store, words):
        model, measured = assigner_of(hindsight), store.read("yardstick", columns=["topic_id", "shown_as"])
        shown_as = measured["shown_as"].to_numpy()[places(model.topic_ids.tolist(), measured["topic_id"].to_pylist())]
    else:
        model, shown_as = stored_topics(store, words)
    if not (ids := sorted(set(shown_as.tolist()) - {UNEXPLAINED})):
        raise UserError(f"The model at {store.location} shows no topics. Fit it to more documents, or unhide some.")
    counts = _latest_words(hindsight, model) if hindsight else model.counts
    counts = (summing(places(shown_as.tolist(), ids), len(ids)) @ counts).tocsr()
    rows = store.read("topics", columns=["topic_id", "last_period"]).to_pylist()
    last_periods = {row["topic_id"]: row["last_period"] for row in rows}
    commits = store.read("commits", columns=["period", "documents_used"]).to_pylist()
    recent = sorted(commit["period"] for commit in commits if commit["documents_used"])[-LIVE_PERIODS:]
    live = np.array([last_periods[topic] >= recent[0] for topic in ids])
    return Scored(counts, live if live.any() else ~live)


def _latest_words(hindsight: Hindsight, model: Assigner) -> sp.csr_matrix:
    """What the last periods' documents give each topic, the latest weighing most, and a little of its whole life."""
    sample, learned, last = hindsight.sample, model_of(hindsight.topics), len(hindsight.periods) - 1
    columns = summing(np.searchsorted(model.topic_ids, learned.topic_ids), len(model.topic_ids))
    counts = sp.diags(SMOOTHING / masses(model.counts)) @ model.counts
    for age in range(min(LIVE_PERIODS, last + 1)):
        counts += np.exp(-age / REACH) * columns @ learned.words_given(sample.documents[sample.periods == last - age])
    return counts.astype(np.float32).tocsr()
