"""Conic scan-and-cover under the default preset. docs/method.md gives each departure from the published one."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cloud import Cloud
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.cones.scan import scan
from sddm_spark.cones.single_theme import has_one_theme
from sddm_spark.cones.sphere import Sphere, mean_of
from sddm_spark.cones.vector_cones import partition_cones
from sddm_spark.numerics.geometry import largest_by_row, sparse_rows, stricter

SCAN_DOCUMENTS = 1300  # a scan holds their Gram matrix
SCANS = 4
SMALLEST_CONE = 5
SMALL = 400  # documents: a smaller partition takes cones of one fewer
NOISE_SIGMAS = 2.5
APERTURE = 0.6  # of its members' mean cosine, for a document to enter a cone in the scan
STRAY = 0.3  # the same, for a document to stay in it during k-means
SAME_CONE = 0.7
ONE_WORD = 0.6  # a cone that owes more of its length to one word is that word, not a topic
ROUNDS = 2
KEPT_WORDS = 300


def cosac(counts: sp.csr_matrix, granularity: float = 1.0, vectors: np.ndarray | None = None) -> LocalTopics:
    """The local topics of (M, V) counts. Rows must come in random order, as the first ones serve as a sample.

    With (M, D) int8 `vectors`, the cones are found among those, and the words only describe them.
    """
    length = float(counts.data.sum(dtype=np.float64)) / counts.shape[0]
    cloud = Cloud(counts.sqrt(), weighted=True)  # a word's repeats say less than its first use
    if vectors is not None:
        labels = partition_cones(Sphere(vectors), granularity)
    else:
        labels = np.full(cloud.size, -1) if has_one_theme(counts) else _cones(cloud, granularity)
    if labels.max() < 0:
        labels[:] = 0
    documents = np.bincount(labels + 1)[1:]
    weighted = cloud.sums(labels, len(documents), by_radius=True) / documents[:, None] + cloud.centre
    weighted[weighted < 1e-4 * cloud.centre] = 0  # words that no member uses, but for rounding
    leading = largest_by_row(weighted, KEPT_WORDS)
    entries = leading.data / cloud.weights[leading.indices], cloud.words[leading.indices], leading.indptr
    topics = sp.csr_matrix(entries, (len(documents), counts.shape[1]), np.float32)
    mean = sparse_rows([(cloud.words, cloud.mean)], counts.shape[1])
    found = LocalTopics(topics, documents, mean, cloud.size, length)
    if vectors is None:
        return found
    means = np.array([mean_of(vectors[labels == cone]) for cone in range(len(documents))])
    return replace(found, vectors=means, centre=mean_of(vectors))


def _cones(cloud: Cloud, granularity: float) -> np.ndarray:
    """(M,) each document's cone, or -1. A large partition is scanned a sample of uncovered documents at a time."""
    labels = np.full(cloud.size, -1)
    smallest = max(2, min(SMALLEST_CONE - (cloud.size < SMALL), cloud.size // 6))
    floor = NOISE_SIGMAS * _noise(cloud)
    unseen = cloud.radius > 0
    for _ in range(SCANS):
        sample = np.flatnonzero(unseen & (labels < 0))[:SCAN_DOCUMENTS]
        if len(sample) < 2 * smallest:
            break
        unseen[sample] = False
        found = scan(cloud.gram(sample), smallest, floor, APERTURE)
        if found.max() < 0:
            break
        before = labels.max() + 1
        labels[sample] = np.where(found >= 0, found + before, -1)
        for _ in range(ROUNDS):
            labels = _reassign(cloud, labels, smallest, floor, stricter(SAME_CONE, granularity))
        if labels.max() < before:
            break
    return labels


def _noise(cloud: Cloud) -> float:
    """The standard deviation of the cosine between two documents whose words are drawn at random from the mean."""
    variance = cloud.mean * cloud.weights**2
    return float(np.sqrt(variance @ variance) / variance.sum())


def _reassign(cloud: Cloud, labels: np.ndarray, smallest: int, floor: float, same: float) -> np.ndarray:
    """One round of spherical k-means, in which no document votes for itself and strays stay out."""
    if labels.max() < 0:
        return labels
    labels, sums = _merge_twins(labels, cloud.sums(labels, labels.max() + 1), same)
    square = np.einsum("kw,kw->k", sums, sums)
    norms = np.sqrt(np.maximum(square, 1e-12))
    cosines = cloud.cosines(sums / norms[:, None])
    members = np.flatnonzero(labels >= 0)
    own = labels[members]
    pull = cosines[members, own] * norms[own] - 1
    cosines[members, own] = pull / np.sqrt(np.maximum(square[own] - 1 - 2 * pull, 1e-6))
    typical = np.bincount(own, cosines[members, own]) / np.bincount(own)
    best = cosines.argmax(axis=1)
    inside = cosines[np.arange(cloud.size), best] > np.maximum(floor, STRAY * typical)[best]
    kept = np.bincount(best[inside], minlength=len(sums)) >= max(smallest, cloud.size // 1000)
    several = sums.max(axis=1) ** 2 * (1 - 1 / np.bincount(own)) < ONE_WORD * (square - np.bincount(own))
    if (kept & several).any():
        kept &= several
    return np.where(inside & kept[best], np.cumsum(kept)[best] - 1, -1)


def _merge_twins(labels: np.ndarray, sums: np.ndarray, same: float) -> tuple[np.ndarray, np.ndarray]:
    """Join cones that differ by little more than their sampling noise.

    A sum of n unit vectors has squared length n from each meeting itself. Without that part, the cosine between
    two cones of one topic is near one however small they are. Each one's heaviest word is left out, so that a single
    shared word does not join two topics.
    """
    sizes, lead = np.bincount(labels + 1)[1:], (np.arange(len(sums)), sums.argmax(axis=1))
    heaviest, sums[lead] = sums[lead], 0
    products = sums @ sums.T
    sums[lead] = heaviest
    signal = np.sqrt(np.maximum(np.diag(products) - sizes + heaviest**2 / sizes, 0.02 * sizes))
    twins = products / np.outer(signal, signal) > same
    target = np.arange(len(sums))
    for later, earlier in zip(*np.nonzero(np.tril(twins, -1)), strict=True):
        if target[later] == later and target[earlier] == earlier:
            target[later] = earlier
            sums[earlier] += sums[later]
    kept = target == np.arange(len(sums))
    return np.append((np.cumsum(kept) - 1)[target], -1)[labels], sums if kept.all() else sums[kept]
