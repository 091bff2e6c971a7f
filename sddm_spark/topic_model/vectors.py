"""The model whose topics are cones among embeddings. They start from the documents of the filter's topics."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.sphere import ONE, Sphere, mean_of, members
from sddm_spark.cones.twins import NEIGHBOURS, Apart
from sddm_spark.cones.vector_cones import APERTURE, FLOOR, SCAN_DOCUMENTS, SMALLEST_CONE, Cones
from sddm_spark.numerics.geometry import stricter, unit
from sddm_spark.topic_model import spectral
from sddm_spark.topic_model.pruning import usurpers
from sddm_spark.topic_model.similarity import masses
from sddm_spark.topic_model.topics import NEW, Documents, Learned, Options, TopicModel, Topics, Update, leading_topics
from sddm_spark.topic_model.words import WordModel

# Measuring
MARGIN = 0.35  # a cone's edge, beyond which it explains nothing, is this far below its members' mean cosine
RISE = 12.0  # inside the edge, the unexplained part falls by this rate for each unit of cosine
SHARPNESS = 60.0  # a topic's part falls by this rate with its cosine's distance from the nearest topic's
REACH = 0.06  # a topic that is farther than this behind the nearest has no part
TRACE = 1e-3  # of a document outside every cone: too little for the history, but it names the nearest topic
LEADS = 0.3  # of a document, for it to count as a topic's

# Learning
PLACING_DOCUMENTS = 30_000  # that are enough to show where topics known by their words lie
TURNS = 15  # steps by which the directions of a chosen number of clusters are fitted to their borders
MANY = 10_000  # documents: in a smaller sample a theme is one topic, and is not searched for subjects
SAME = 0.8  # the cosine above which two of its cones are one
LARGE = 80  # documents: a smaller cone is not searched for subjects
NARROW = 0.9  # the aperture of a scan inside cones
TIGHT = 0.62  # the cosine between a subject's documents and its cone
# One of two neighbouring subjects must be that tight for them to stay apart, in a sample of this size. The bar falls
# slowly as the sample grows, since a looser subject then has documents enough for a curve.
SEAM_DOCUMENTS, SEAM_POWER = 100_000, 0.05
THEMES = Apart(gap=0.11, evidence=1.0)
SUBJECTS = Apart(gap=0.08, evidence=0.25)


class VectorModel(TopicModel):
    """`vectors` holds the mean of each cone's documents, as unit vectors from the centre."""

    def assign(self, documents: Documents) -> sp.csr_matrix:
        """A document goes to its nearest topic, and is shared if others are as near."""
        if documents.vectors is None or self.vectors is None or not len(documents):
            return sp.csr_matrix((len(documents), len(self.topics)), dtype=np.float32)
        edges = np.maximum(np.linalg.norm(self.vectors, axis=1) - MARGIN, 0)

        def parts(_: slice, cosines: np.ndarray) -> sp.csr_matrix:
            nearest = cosines.max(axis=1)
            rows, topics = np.nonzero((cosines >= nearest[:, None] - REACH) & (nearest != 0)[:, None])
            close = cosines[rows, topics].astype(np.float64)
            weights = np.exp(SHARPNESS * (close - nearest[rows]))
            explained = np.maximum(-np.expm1(-RISE * (close - edges[topics])), TRACE)
            found = explained * weights / np.bincount(rows, weights)[rows]
            return sp.csr_matrix((found.astype(np.float32), (rows, topics)), cosines.shape)

        return sp.vstack(Sphere(documents.vectors, self.topics.centre).by_chunk(self.vectors, parts), format="csr")

    def words_given(self, documents: Documents) -> sp.csr_matrix:
        return members(leading_topics(self.assign(documents), LEADS), len(self.topics)) @ documents.counts

    @classmethod
    def fit(cls, documents: Documents, seeds: Topics, options: Options) -> Learned:
        assert documents.vectors is not None
        labels = np.full(len(documents), -1)
        labels[:PLACING_DOCUMENTS] = led_by_words(documents[:PLACING_DOCUMENTS], seeds)
        cones = _cones(documents, Sphere(documents.vectors, None, options.threads), labels, seeds.ids, options)
        cones.reassign()
        _search(cones, len(documents) >= MANY)
        if (dominant := cones.pool_noise(NEIGHBOURS)) is not None:
            centre = _beside(documents.vectors, cones.labels == dominant)
            cones.sphere = Sphere(documents.vectors, centre, options.threads)
            cones.settle(1 if len(cones) > 1 else 0)
        return _result(cones, documents, replace(seeds, background=documents.frequencies.astype(np.float32)))

    @classmethod
    def of_clusters(cls, documents: Documents, labels: np.ndarray, options: Options) -> Topics:
        assert documents.vectors is not None
        sphere, size = Sphere(documents.vectors, None, options.threads), int(labels.max()) + 1
        vectors = sphere.means(np.r_[labels, np.full(len(documents) - len(labels), -1)], size)
        vectors = _discriminating(vectors, unit(documents.vectors[: len(labels)] / ONE - sphere.centre), labels)
        topics = replace(spectral.topics_of(documents, labels), vectors=vectors, centre=sphere.centre)
        return replace(topics, counts=topics.counts + cls(topics).words_given(documents[len(labels) :]))

    def extend(self, update: Update, seeds: Topics, options: Options) -> Learned:
        """The old cones stand still while new ones are sought, and then move by the new documents' weight."""
        assert self.vectors is not None
        old = update.old[: None if update.thorough else PLACING_DOCUMENTS]
        rows, size = np.r_[update.new, old], len(self.topics)
        documents, is_new = update.documents[rows], np.arange(len(rows)) < len(update.new)
        assert documents.vectors is not None
        start = replace(self.topics, background=update.background(self.topics)).beside(seeds.ids, seeds.counts)
        labels = led_by_words(documents, start) if len(seeds) else np.full(len(rows), -1)
        options = replace(options, established=frozenset(self.topic_ids.tolist()))
        cones = _cones(
            documents, Sphere(documents.vectors, self.topics.centre, options.threads), labels, start.ids, options
        )
        cones.fixed = self.vectors
        cones.reassign()
        if options.admits:
            _search(cones, update.thorough and len(rows) >= MANY)
        before = update.leading[rows]
        while going := usurpers(before, cones.labels, np.bincount(before + 1, minlength=size + 1)[1:]):
            cones.drop(going)
            cones.reassign()

        found, joined = _result(cones, documents, start)
        assert found.vectors is not None
        counted = update.counted[rows]
        arrived = np.where(is_new & counted & (cones.labels < size), cones.labels, -1)
        added = members(arrived, size) @ documents.counts
        left = members(np.where(counted & (cones.labels >= size), before, -1), size) @ documents.counts
        pull = (masses(added) / (masses(added) + masses(self.counts)))[:, None].astype(np.float32)
        vectors = np.vstack(
            [self.vectors + pull * (cones.sphere.means(arrived, size) - self.vectors), found.vectors[size:]]
        )
        counts = sp.vstack([(self.counts - left).maximum(0) + added, found.counts[size:]], format="csr")
        return Learned(replace(found, counts=counts, vectors=vectors), joined)


def led_by_words(documents: Documents, topics: Topics) -> np.ndarray:
    """(M,) the topic that explains most of each document's words, or -1."""
    if not len(topics):
        return np.full(len(documents), -1)
    return leading_topics(WordModel(topics).assign(documents), LEADS)


def _discriminating(means: np.ndarray, documents: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The (K, D) means of clusters, turned so that more of each one's documents are nearest to it.

    A cluster of neighbours is not round. These are a few steps of softmax regression on the (M, D) unit vectors.
    """
    directions, is_member = unit(means), labels[:, None] == np.arange(len(means))
    for _ in range(TURNS):
        odds = np.exp(SHARPNESS / 2 * (documents @ directions.T - 1))
        errors = is_member - odds / odds.sum(axis=1, keepdims=True)
        directions = unit(directions + errors.T @ documents / is_member.sum(axis=0)[:, None] / 2)
    return (directions * np.linalg.norm(means, axis=1, keepdims=True)).astype(np.float32)


def _cones(documents: Documents, sphere: Sphere, labels: np.ndarray, ids: np.ndarray, options: Options) -> Cones:
    sources = np.unique(documents.sources, return_inverse=True)[1]
    protected = tuple(np.flatnonzero(np.isin(ids, list(options.established))).tolist())
    smallest = min(SMALLEST_CONE, max(2, (int(sources.max()) + 1) // 6))
    apart = THEMES if len(documents) >= MANY else THEMES._replace(same=stricter(SAME, options.granularity))
    return Cones(sphere, labels, options.granularity, smallest, apart, sources, np.arange(len(ids)), protected)


def _search(cones: Cones, for_subjects: bool) -> None:
    """Add the cones among the documents that are in none; and perhaps part large cones that hold tight subjects."""
    _scan(cones, np.flatnonzero(cones.labels < 0), APERTURE, FLOOR)
    cones.settle(2)
    if for_subjects:
        cones.apart = SUBJECTS
        in_large = np.flatnonzero(np.append(cones.sizes >= LARGE, False)[cones.labels])
        _scan(cones, in_large[np.argsort(cones.labels[in_large], kind="stable")], NARROW, TIGHT)
        cones.settle(2)
        cones.apart = SUBJECTS._replace(tightness=TIGHT * (SEAM_DOCUMENTS / cones.sphere.size) ** SEAM_POWER)
        cones.settle(1)


def _scan(cones: Cones, rows: np.ndarray, aperture: float, floor: float) -> None:
    for start in range(0, len(rows), SCAN_DOCUMENTS):
        cones.scan(rows[start : start + SCAN_DOCUMENTS], aperture, floor)


def _beside(vectors: np.ndarray, is_dominant: np.ndarray) -> np.ndarray:
    """A centre from which a theme that has most of the documents has a direction."""
    if is_dominant.all() or not is_dominant.any():
        return np.zeros(vectors.shape[1], np.float32)
    return (mean_of(vectors[is_dominant]) + mean_of(vectors[~is_dominant])) / 2


def _result(cones: Cones, documents: Documents, seeds: Topics) -> Learned:
    """The cones as topics. An established one that has no documents keeps the words that it came with."""
    counts = members(cones.labels, len(cones)) @ documents.counts
    lent = members(np.where(np.diff(counts.indptr) == 0, cones.origins, -1), len(seeds)).T @ seeds.counts
    ids, vectors = (
        np.append(seeds.ids, NEW)[cones.origins].astype(np.int32),
        cones.sphere.means(cones.labels, len(cones)),
    )
    topics = Topics(ids, (counts + lent).astype(np.float32).tocsr(), seeds.background, vectors, cones.sphere.centre)
    joined = {int(seeds.ids[gone]): int(seeds.ids[stays]) for gone, stays in cones.joined.items() if stays >= 0}
    return Learned(topics, joined)
