"""A `Hindsight` as the tables `sample`, `measurements` and `yardstick`, and back. Nothing is pickled."""

import io
import json
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.history import trajectory_sums
from sddm_spark.history.sample import Sample, combined
from sddm_spark.history.state import Hindsight
from sddm_spark.history.totals import Totals
from sddm_spark.history.trajectory_sums import TrajectorySums
from sddm_spark.history.yardstick import assembled, parts_of
from sddm_spark.numerics.packing import pack, unpack
from sddm_spark.settings.run import FALSE_ALARMS
from sddm_spark.tables import SCHEMAS
from sddm_spark.text import arrays
from sddm_spark.topic_model.topics import Assigner, Documents
from sddm_spark.topic_model.words import WordModel

if TYPE_CHECKING:
    from sddm_spark.store import Store

ROW_BYTES = 8 << 20
_PERIODS_A_READ = 16
_PLAIN = (
    "judged",
    "fitted_from",
    "learned_from",
    "learned_part",
    "open_period",
    "unmeasured",
    "announced",
    "false_alarms",
    "revisions",
    "style",
    "themes",
)


def load(store: "Store", width: int) -> Hindsight | None:
    """The stored state, or None for a model that has no history yet."""
    parts = store.read("measurements").sort_by([("name", "ascending"), ("part", "ascending")]).to_pylist()
    if not parts:
        return None
    stored = {name: _array(b"".join(row["values"] for row in rows)) for name, rows in groupby(parts, _name)}
    notes = _from_json(stored["notes"])
    lacking_in_format_2 = {"fitted_from": notes["learned_from"], "false_alarms": FALSE_ALARMS, "revisions": []}
    notes = dict.fromkeys(_PLAIN) | lacking_in_format_2 | notes
    topics, anchors, guide_counts, found_tiny = parts_of(store.read("yardstick"), width)
    documents, words = _matrix(stored, "documents"), _matrix(stored, "words")
    return Hindsight(
        TrajectorySums(_matrix(stored, "seeds"), notes["confirmed"], notes["through"]),
        topics,
        _sample(store.read("sample"), width),
        _matrix(stored, "proportions").astype(np.int32),
        Totals(list(map(tuple, notes["cells"])), stored["sizes"], stored["lengths"], documents, words),
        stored["doubt"],
        anchors,
        guide_counts,
        found_tiny,
        dict(notes["joined"]),
        **{name: notes[name] for name in _PLAIN},
    )


def catch_up(sums: TrajectorySums, store: "Store", before: str | None, width: int) -> None:
    """Add the stored periods that the sums lack, as those of a format 1 model or of a run that was killed."""
    missing = [period for period in store.periods() if period > sums.through and (not before or period < before)]
    for start in range(0, len(missing), _PERIODS_A_READ):
        rows = store.read(
            "trajectories", periods=missing[start : start + _PERIODS_A_READ], columns=trajectory_sums.COLUMNS
        )
        sums.add(rows, width)


def stored_topics(store: "Store", width: int) -> tuple[Assigner, np.ndarray]:
    """The topics that measure a model's documents, and the id that each is shown as, which is -1 for a hidden one.

    A model without a history has the sums of its confirmed topics' trajectories instead.
    """
    if len(rows := store.read("yardstick")):
        model = assembled(*parts_of(rows, width))
        shown_as = dict(zip(rows["topic_id"].to_pylist(), rows["shown_as"].to_pylist(), strict=True))
        return model, np.array([shown_as[topic] for topic in model.topic_ids.tolist()], np.int32)
    sums = TrajectorySums()
    catch_up(sums, store, None, width)
    topics = store.read("topics", columns=["topic_id", "confirmed"]).to_pylist()
    ids = [row["topic_id"] for row in topics if row["confirmed"]] or [row["topic_id"] for row in topics]
    model = WordModel(sums.topics(ids, 100, width))
    return model, model.topic_ids


def measurements_table(hindsight: Hindsight) -> pa.Table:
    totals = hindsight.totals
    notes = {name: getattr(hindsight, name) for name in _PLAIN} | {
        "confirmed": hindsight.sums.confirmed,
        "through": hindsight.sums.through,
        "cells": totals.cells,
        "joined": sorted(hindsight.joined.items()),
    }
    stored = {"notes": _as_json(notes), "sizes": totals.sizes, "lengths": totals.lengths}
    stored["doubt"] = hindsight.imputation_variance
    matrices = {
        "seeds": hindsight.sums.counts,
        "proportions": hindsight.proportions.astype(np.int16),
        "documents": totals.documents,
        "words": totals.words,
    }
    for name, unsorted in matrices.items():
        matrix = unsorted.sorted_indices()
        stored[f"{name}.values"], stored[f"{name}.shape"] = matrix.data, np.array(matrix.shape, np.int64)
        stored[f"{name}.columns"] = matrix.indices.astype(np.uint16 if matrix.shape[1] < 2**16 else np.int32)
        stored[f"{name}.offsets"] = matrix.indptr.astype(np.int32)
    rows = [
        (name, part, data[start : start + ROW_BYTES])
        for name, data in ((name, _bytes(array)) for name, array in stored.items())
        for part, start in enumerate(range(0, len(data), ROW_BYTES))
    ]
    return pa.table(list(zip(*rows, strict=True)), schema=SCHEMAS["measurements"])


def sample_table(sample: Sample, periods: list[str]) -> pa.Table:
    """The rows of these periods, at least one for each."""
    labels, blobs, wanted = [], [], set(periods)
    bounds = np.searchsorted(sample.periods, np.arange(len(sample.rates) + 1))
    for (period, rate), first, end in zip(sample.rates.items(), bounds, bounds[1:], strict=False):
        if period in wanted:
            own = sample[first:end]
            vectors = own.documents.vectors
            size = 4 * own.documents.counts.nnz + 32 * len(own) + (0 if vectors is None else vectors.nbytes)
            edges = np.linspace(0, len(own), size // ROW_BYTES + 2).astype(int)
            for start, stop in pairwise(edges):
                labels.append(period)
                blobs.append(_blob(own if len(edges) == 2 else own[start:stop], rate))
    offsets = arrays.offsets_from([len(blob) for blob in blobs])
    columns = [arrays.from_strings(labels), arrays.from_bytes(pa.binary(), b"".join(blobs), offsets)]
    return pa.Table.from_arrays(columns, schema=SCHEMAS["sample"])


def _blob(sample: Sample, rate: float) -> bytes:
    """NumPy's .npy arrays, end to end."""
    counts, (used, groups) = sample.documents.counts, np.unique(sample.groups, return_inverse=True)
    notes = _as_json({"rate": rate, "groups": [sample.group_names[group] for group in used]})
    vectors = np.zeros((len(sample), 0), np.int8) if sample.documents.vectors is None else sample.documents.vectors
    words = pack(counts.indices, counts.data), counts.indptr.astype(np.int32)
    return _bytes(notes, groups.astype(np.int32), sample.keys, sample.documents.sources, *words, vectors)


def _sample(rows: pa.Table, width: int) -> Sample:
    parts = []
    for period, blob in zip(rows["period"].to_pylist(), rows["documents"], strict=True):
        stream = io.BytesIO(blob.as_py())
        notes, groups, keys, sources, words, offsets, vectors = (np.load(stream) for _ in range(7))
        documents = Documents(unpack(words, offsets, width), sources, vectors if vectors.shape[1] else None)
        named = _from_json(notes)
        parts.append(
            Sample({period: named["rate"]}, named["groups"], np.zeros(len(keys), int), groups, keys, documents)
        )
    return combined(parts, width)[0]


def _matrix(stored: dict[str, np.ndarray], name: str) -> sp.csr_matrix:
    parts = stored[f"{name}.values"], stored[f"{name}.columns"].astype(np.int32), stored[f"{name}.offsets"]
    return sp.csr_matrix(parts, tuple(stored[f"{name}.shape"]))


def _name(row: dict) -> str:
    return row["name"]


def _bytes(*values: np.ndarray) -> bytes:
    stream = io.BytesIO()
    for array in values:
        np.save(stream, array, allow_pickle=False)
    return stream.getvalue()


def _array(data: bytes) -> np.ndarray:
    return np.load(io.BytesIO(data), allow_pickle=False)


def _as_json(value: Any) -> np.ndarray:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def _from_json(array: np.ndarray) -> Any:
    return json.loads(array.tobytes())
