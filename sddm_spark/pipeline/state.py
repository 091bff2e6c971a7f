"""What one period hands to the next, and how an update gets it back from the tables.

A row of `state` is a NumPy .npz of plain arrays. Word probabilities are not in it, as `trajectories` has them.
"""

import io
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from sddm_spark.linking.linker import Linker
from sddm_spark.linking.published import PUBLISHED, PublishedLinker
from sddm_spark.linking.vector_linker import VectorLinker
from sddm_spark.pipeline import topics_table
from sddm_spark.pipeline.run import Run
from sddm_spark.settings import Settings
from sddm_spark.store import Store
from sddm_spark.tables import SCHEMAS
from sddm_spark.topic_model.filter import MEMORY, Refiner

AnyLinker = Linker | PublishedLinker
_PUBLISHED_STATE = "reference", "documents", "groups", "popularity", "periods"


@dataclass
class State:
    """Each stage has its own part, so they can be at different batches."""

    linker: AnyLinker
    refiner: Refiner
    topics: topics_table.TopicTotals


def starting_state(run: Run, width: int) -> State:
    """The state after the last committed period that had documents, over a vocabulary of `width` words."""
    settings = run.spec.settings
    state = State(_new_linker(settings), Refiner(learn=not settings.is_published), topics_table.TopicTotals())
    periods = [commit["period"] for commit in run.commits if commit["documents_used"]]
    if run.stored is not None and periods:
        with run.stages("restoring"):
            _restore(state, run.stored, periods, width)
    return state


def linker_state(linker: AnyLinker) -> dict[str, np.ndarray]:
    if isinstance(linker, Linker):
        return linker.saved()
    return {name: np.array(getattr(linker, name)) for name in _PUBLISHED_STATE}


def state_table(period: str, linker: dict[str, np.ndarray], masses: np.ndarray) -> pa.Table:
    buffer = io.BytesIO()
    np.savez(buffer, masses=masses, **linker)  # type: ignore[arg-type]
    return pa.table({"period": [period], "state": [buffer.getvalue()]}, SCHEMAS["state"])


def _new_linker(settings: Settings) -> AnyLinker:
    if not settings.is_published:
        return (VectorLinker if settings.has_document_vectors else Linker)(settings.granularity)
    given = settings.tau0, settings.tau1, settings.gamma
    usual = PUBLISHED[settings.method]
    tau0, tau1, gamma = (theirs if own is None else own for own, theirs in zip(given, usual, strict=True))
    return PublishedLinker(settings.method, tau0, tau1, gamma)


def _restore(state: State, store: Store, periods: list[str], width: int) -> None:
    state.topics.add(store.read("trajectories", periods=periods, columns=topics_table.COLUMNS))
    recent = periods[-MEMORY:]
    rows = store.read("trajectories", periods=recent, columns=["period", "topic_id", "word_ids", "word_probs"])
    for stored in store.read("state", periods=recent).to_pylist():
        saved = dict(np.load(io.BytesIO(stored["state"]), allow_pickle=False))
        own = rows.filter(pc.equal(rows["period"], stored["period"])).sort_by("topic_id")
        state.refiner.remember(own["topic_id"].to_numpy(), _matrix(own, width), saved["masses"])
    linker = state.linker
    if isinstance(linker, Linker):
        linker.restore(saved)
        return
    linker.reference, linker.popularity, linker.periods = saved["reference"], saved["popularity"], saved["periods"]
    linker.documents, linker.groups = int(saved["documents"]), saved["groups"].tolist()
    linker.topics = _latest_topics(store, state.topics.last_periods(), len(linker.reference))


def _latest_topics(store: Store, last_periods: dict[int, str], width: int) -> np.ndarray:
    topics = np.zeros((len(last_periods), width), np.float32)
    for period in set(last_periods.values()):
        ids = [topic for topic, last in last_periods.items() if last == period]
        rows = store.read("trajectories", periods=[period], topic_ids=ids)
        topics[rows["topic_id"].to_numpy()] = _matrix(rows, width).toarray()
    return topics


def _matrix(rows: pa.Table, width: int) -> sp.csr_matrix:
    words, probabilities = rows["word_ids"].combine_chunks(), rows["word_probs"].combine_chunks()
    offsets = np.cumsum([0, *words.value_lengths().to_pylist()])
    return sp.csr_matrix((probabilities.flatten().to_numpy(), words.flatten().to_numpy(), offsets), (len(rows), width))
