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
from sddm_spark.pipeline import lifetimes
from sddm_spark.refinement.refiner import MEMORY, Refiner
from sddm_spark.settings import Settings
from sddm_spark.store import Store

Arrays = dict[str, np.ndarray]


@dataclass
class State:
    linker: Linker | PublishedLinker
    refiner: Refiner
    lives: lifetimes.Lifetimes


def new_state(settings: Settings) -> State:
    linker: Linker | PublishedLinker = Linker(settings.granularity)
    if settings.is_published:
        given = settings.tau0, settings.tau1, settings.gamma
        usual = PUBLISHED[settings.method]
        tau0, tau1, gamma = (theirs if own is None else own for own, theirs in zip(given, usual, strict=True))
        linker = PublishedLinker(settings.method, tau0, tau1, gamma)
    return State(linker, Refiner(learn=not settings.is_published), lifetimes.Lifetimes())


def snapshot(linker: Linker | PublishedLinker) -> Arrays:
    if isinstance(linker, Linker):
        matrix = linker.directions
        parts = {"values": matrix.data, "words": matrix.indices.astype("i4"), "offsets": matrix.indptr.astype("i4")}
        parts |= {"records": linker.records, "word_sums": linker.word_sums, "born": linker.born}
    else:
        names = "reference", "documents", "groups", "popularity", "periods"
        parts = {name: getattr(linker, name) for name in names}
    return {name: np.array(part) for name, part in parts.items()}


def packed(linker: Arrays, masses: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, masses=masses, **linker)  # type: ignore[arg-type]
    return buffer.getvalue()


def restore(store: Store, settings: Settings, periods: list[str], width: int) -> State:
    """The state after `periods`, which are the committed ones that had documents."""
    state = new_state(settings)
    if not periods:
        return state
    state.lives.add(store.read("trajectories", periods=periods, columns=lifetimes.COLUMNS))
    recent = periods[-MEMORY:]
    rows = store.read("trajectories", periods=recent, columns=["period", "topic_id", "word_ids", "word_probs"])
    for stored in store.read("state", periods=recent).to_pylist():
        saved = dict(np.load(io.BytesIO(stored["state"]), allow_pickle=False))
        own = rows.filter(pc.equal(rows["period"], stored["period"])).sort_by("topic_id")
        state.refiner.remember(own["topic_id"].to_numpy(), _matrix(own, width), saved["masses"])
    linker = state.linker
    if isinstance(linker, Linker):
        shape = len(saved["records"]), len(saved["word_sums"])
        linker.directions = sp.csr_matrix((saved["values"], saved["words"], saved["offsets"]), shape)
        linker.records, linker.word_sums, linker.born = saved["records"], saved["word_sums"], int(saved["born"])
    else:
        linker.reference, linker.documents = saved["reference"], int(saved["documents"])
        linker.groups, linker.popularity, linker.periods = (
            saved["groups"].tolist(),
            saved["popularity"],
            saved["periods"],
        )
        linker.topics = _latest_topics(store, state.lives.last_periods(), len(linker.reference))
    return state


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
