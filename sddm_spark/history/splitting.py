"""Part one topic into several, from the sample alone."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import Sphere
from sddm_spark.errors import UserError
from sddm_spark.history.remeasuring import measured
from sddm_spark.history.revisions import revision, shown_leading
from sddm_spark.history.sample import draws
from sddm_spark.history.state import Hindsight
from sddm_spark.numerics.grouping import summing
from sddm_spark.tables import FIRST_UNMATCHED, free_ids
from sddm_spark.topic_model import spectral
from sddm_spark.topic_model.parameters import LEAST_SOURCES
from sddm_spark.topic_model.topics import Documents, Topics


def split(state: Hindsight, topic_id: int, parts: int, taken: Collection[int]) -> tuple[Hindsight, list[int]]:
    """The state with the topic parted, and the new topics' ids. The largest part keeps the old id.

    A topic that has several wordings is parted into those.
    """
    before = shown_leading(state)
    if children := [other for other in state.topics.ids.tolist() if state.resolved(other) == topic_id != other]:
        parted = replace(state, joined={old: new for old, new in state.joined.items() if old not in children})
    else:
        rows = np.flatnonzero(before == topic_id)
        if len(rows) < parts * LEAST_SOURCES:
            raise UserError(
                f"Topic {topic_id} leads {len(rows):,} of the documents that the model keeps, and {parts} parts need "
                f"{parts * LEAST_SOURCES}. Ask for fewer, or follow a part of it with --guide."
            )
        children = free_ids(FIRST_UNMATCHED, parts - 1, {*state.judged, *state.anchors, *taken})
        documents = state.sample.documents[rows[np.argsort(draws(state.sample.keys[rows]))[: spectral.enough(parts)]]]
        topics = _parted(state.topics, documents, [topic_id, *children])
        found_tiny = sorted(state.found_tiny + children * (topic_id in state.found_tiny))
        parted = replace(state, topics=topics, found_tiny=found_tiny, judged=sorted({*state.judged, *children}))
        parted = measured(state, parted, np.ones(len(state.sample), bool), threads=1)
    after = shown_leading(parted)
    for child in children:
        part = int((before[after == child] == topic_id).sum()) / max(int((after == child).sum()), 1)
        parted.revisions = [*parted.revisions, revision("split", parted, topic_id, child, part)]
    return parted, children


def _parted(topics: Topics, documents: Documents, ids: list[int]) -> Topics:
    """Each of the first id's words is divided as the clusters of its documents use it, so the sums stay."""
    labels = spectral.cut(spectral.neighbour_graph(documents, len(ids)), len(ids))
    labels = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    uses = (summing(labels, len(ids)) @ documents.counts).toarray() + np.bincount(labels)[:, None] / len(labels)
    is_parent = topics.ids == ids[0]
    counts = sp.csr_matrix(topics.counts[is_parent].toarray() * uses / uses.sum(axis=0))
    others = topics[np.flatnonzero(~is_parent)]
    both, vectors = others.beside(np.array(ids), counts), None
    if documents.vectors is not None and others.vectors is not None:
        vectors = np.vstack([others.vectors, Sphere(documents.vectors, topics.centre).means(labels, len(ids))])
    return replace(topics, ids=both.ids, counts=both.counts, vectors=vectors)[np.argsort(both.ids)]
