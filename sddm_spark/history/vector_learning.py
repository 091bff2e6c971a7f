"""Learn the yardstick of a model with embeddings from a sample of all periods, without looking at a date.

The functions are those of `learning`. The forward topics, known by their words, are where the cones start.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import Sphere, mean_of, members
from sddm_spark.cones.twins import NEIGHBOURS, Apart
from sddm_spark.cones.vector_cones import APERTURE, FLOOR, SCAN_DOCUMENTS, SMALLEST_CONE, Cones
from sddm_spark.history import learning
from sddm_spark.history.documents import NEW, Documents, Options, Topics
from sddm_spark.history.vector_yardstick import VectorYardstick
from sddm_spark.history.word_yardstick import WordYardstick
from sddm_spark.history.wording import leading_topics
from sddm_spark.numerics.geometry import stricter

STARTING_DOCUMENTS = 30_000  # that are enough to show where the forward topics lie
MANY = 10_000  # documents: in a smaller sample a theme is one topic, and is not searched for subjects
SAME = 0.8  # the cosine above which two of its cones are one
LARGE = 80  # documents: a smaller cone is not searched for subjects
NARROW = 0.9  # the aperture of a scan inside cones
TIGHT = 0.62  # the least cosine between a document and a cone that such a scan finds
THEMES = Apart(gap=0.11, evidence=1.0)
SUBJECTS = Apart(gap=0.08, evidence=0.25)
# The members' mean cosine that keeps a settled subject from joining a loose neighbour, in a sample of these sizes.
# A larger corpus can afford looser subjects, as each still has documents enough for a curve.
SAMPLE_SIZES, TIGHTNESS = (30_000, 80_000), (0.66, 0.62)
LEADS = 0.3  # of a document, for it to count as a topic's


def learn(documents: Documents, seeds: Topics, options: Options) -> tuple[Topics, dict[int, int]]:
    """The topics of documents in random order; and for each seed that became part of another, that one's id."""
    assert documents.vectors is not None
    labels = np.full(len(documents), -1)
    labels[:STARTING_DOCUMENTS] = led_by_words(documents[:STARTING_DOCUMENTS], seeds)
    cones = _cones(documents, Sphere(documents.vectors, None, options.threads), labels, seeds.ids, options)
    cones.reassign()
    _scan(cones, np.flatnonzero(cones.labels < 0), APERTURE, FLOOR)  # for themes that were thin in every partition
    cones.settle(2)
    if len(documents) >= MANY:
        _find_subjects(cones)
    if (dominant := cones.pool_noise(NEIGHBOURS)) is not None:
        cones.sphere = Sphere(documents.vectors, _beside(documents.vectors, cones.labels == dominant), options.threads)
        cones.settle(1 if len(cones) > 1 else 0)
    vectors = cones.sphere.means(cones.labels, len(cones))
    frequencies = np.bincount(documents.counts.indices, documents.counts.data, documents.counts.shape[1])
    background = (frequencies / frequencies.sum()).astype(np.float32)
    counts = members(cones.labels, len(cones)) @ documents.counts
    topics = Topics(
        np.append(seeds.ids, NEW)[cones.origins].astype(np.int32), counts, background, vectors, cones.sphere.centre
    )
    return _with_seed_words(topics, seeds, cones.origins), _joined(cones, seeds.ids)


def extend(
    documents: Documents, is_old: np.ndarray, chosen: np.ndarray, old: Topics, candidates: Topics, options: Options
) -> tuple[Topics, dict[int, int]]:
    """The old topics with the `chosen` new documents' words added, and with those candidates that earn a place.

    The old cones do not move, so the old periods need not be measured again.
    """
    assert documents.vectors is not None
    assert old.vectors is not None
    size, both = len(old.ids), _side_by_side(old, candidates)
    topics, joined = old, {}
    if len(candidates.ids):
        options = replace(options, protected=options.protected | set(old.ids.tolist()))
        sphere = Sphere(documents.vectors, old.centre, options.threads)
        cones = _cones(documents, sphere, led_by_words(documents, both), both.ids, options)
        cones.fixed = old.vectors
        cones.reassign()
        cones.settle(3)
        counts = sp.vstack([old.counts, members(cones.labels, len(cones))[size:] @ documents.counts], format="csr")
        vectors = np.vstack([old.vectors, cones.sphere.means(cones.labels, len(cones))[size:]])
        topics = replace(old, ids=both.ids[cones.origins], counts=counts, vectors=vectors)
        topics, joined = _with_seed_words(topics, both, cones.origins), _joined(cones, both.ids)
    fresh = documents[chosen & ~is_old]
    leading = _leading(VectorYardstick(topics).assign(fresh))
    added = members(np.where(leading < size, leading, -1), len(topics.ids)) @ fresh.counts
    return replace(topics, counts=topics.counts + added, background=_with_new_words(old, documents)), joined


def relevance(documents: Documents, old: Topics, candidates: Topics) -> np.ndarray:
    """(M,) each document's cosine to the nearest candidate, which lies where the documents with its words do."""
    assert documents.vectors is not None
    likely = np.argsort(-learning.relevance(documents, old, candidates), kind="stable")[:SCAN_DOCUMENTS]
    labels = led_by_words(documents[likely], _side_by_side(old, candidates)) - len(old.ids)
    sphere = Sphere(documents.vectors, old.centre)
    directions = sphere[likely].sums(np.maximum(labels, -1), len(candidates.ids))
    return np.concatenate(sphere.by_chunk(directions, lambda _, cosines: cosines.max(axis=1)))


def _cones(documents: Documents, sphere: Sphere, labels: np.ndarray, ids: np.ndarray, options: Options) -> Cones:
    sources = np.unique(documents.sources, return_inverse=True)[1]
    protected = tuple(np.flatnonzero(np.isin(ids, list(options.protected))).tolist())
    smallest = min(SMALLEST_CONE, max(2, (int(sources.max()) + 1) // 6))
    apart = THEMES if len(documents) >= MANY else THEMES._replace(same=stricter(SAME, options.granularity))
    return Cones(sphere, labels, options.granularity, smallest, apart, sources, np.arange(len(ids)), protected)


def led_by_words(documents: Documents, topics: Topics) -> np.ndarray:
    """(M,) the topic that explains most of each document's words, or -1."""
    if not len(topics.ids):
        return np.full(len(documents), -1)
    return _leading(WordYardstick(topics).assign(documents))


def _leading(parts: sp.csr_matrix) -> np.ndarray:
    return leading_topics((1000 * parts).astype(np.int32), 1000 * LEADS)


def _find_subjects(cones: Cones) -> None:
    """Part the large cones where they hold tight, distinct subjects."""
    cones.apart = SUBJECTS
    _scan(cones, _in_large_cones(cones), NARROW, TIGHT)
    cones.settle(2)
    cones.apart = SUBJECTS._replace(tightness=float(np.interp(cones.sphere.size, SAMPLE_SIZES, TIGHTNESS)))
    cones.settle(1)


def _scan(cones: Cones, rows: np.ndarray, aperture: float, floor: float) -> None:
    for start in range(0, len(rows), SCAN_DOCUMENTS):
        cones.scan(rows[start : start + SCAN_DOCUMENTS], aperture, floor)


def _in_large_cones(cones: Cones) -> np.ndarray:
    """Their documents, with those of one cone side by side."""
    rows = np.flatnonzero(np.append(cones.sizes >= LARGE, False)[cones.labels])
    return rows[np.argsort(cones.labels[rows], kind="stable")]


def _beside(vectors: np.ndarray, is_dominant: np.ndarray) -> np.ndarray:
    """A centre from which a theme that has most of the documents has a direction."""
    if is_dominant.all() or not is_dominant.any():
        return np.zeros(vectors.shape[1], np.float32)
    return (mean_of(vectors[is_dominant]) + mean_of(vectors[~is_dominant])) / 2


def _side_by_side(old: Topics, candidates: Topics) -> Topics:
    counts = sp.vstack([old.counts, candidates.counts], format="csr")
    return Topics(np.r_[old.ids, candidates.ids].astype(np.int32), counts, old.background)


def _with_seed_words(topics: Topics, seeds: Topics, origins: np.ndarray) -> Topics:
    """A protected topic that has no documents keeps the words that it came with."""
    is_empty = np.diff(topics.counts.indptr) == 0
    lent = members(np.where(is_empty, origins, -1), len(seeds.ids)).T @ seeds.counts
    return replace(topics, counts=(topics.counts + lent).astype(np.float32).tocsr())


def _with_new_words(old: Topics, documents: Documents) -> np.ndarray:
    frequencies = np.bincount(documents.counts.indices, documents.counts.data, len(old.background))
    return np.where(old.background > 0, old.background, frequencies / frequencies.sum()).astype(np.float32)


def _joined(cones: Cones, ids: np.ndarray) -> dict[int, int]:
    return {int(ids[gone]): int(ids[stays]) for gone, stays in cones.joined.items() if stays >= 0}
