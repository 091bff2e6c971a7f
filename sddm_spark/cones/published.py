"""Conic scan-and-cover as the paper ran it (Yurochkin, Guha and Nguyen, 2017)."""

import numpy as np
import scipy.sparse as sp

from sddm_spark.cones.cloud import Cloud
from sddm_spark.cones.local_topics import LocalTopics
from sddm_spark.numerics.geometry import sparse_rows, to_simplex, unit

MAX_SHIFTS = 50
ROUNDS = 30


def published_cosac(counts: sp.csr_matrix, omega: float = 0.7) -> LocalTopics:
    """The corners of the cloud of (M, V) counts, found with cones of cosine distance `omega`."""
    cloud = Cloud(counts, weighted=False)
    cones = _scan(cloud, omega)
    if len(cones) < 2:
        topics, documents = cloud.mean[None], np.array([cloud.size])
    else:
        directions, documents = _k_means(cloud, np.array(cones))
        topics = to_simplex(directions, cloud.mean)
    width = counts.shape[1]
    return LocalTopics(
        topics=sparse_rows([(cloud.words, topic) for topic in topics], width),
        documents=documents,
        mean=sparse_rows([(cloud.words, cloud.mean)], width),
        size=cloud.size,
        length=float(counts.data.sum(dtype=np.float64)) / cloud.size,
    )


def _scan(cloud: Cloud, omega: float) -> list[np.ndarray]:
    """Cover the documents beyond the median radius with cones, each started at the farthest one left."""
    outer = cloud.radius > np.median(cloud.radius)
    uncovered = np.ones(cloud.size, bool)
    directions = []
    while (outer & uncovered).any():
        farthest = np.argmax(cloud.radius * uncovered)
        direction = _mean_direction(cloud, np.arange(cloud.size) == farthest)
        near = uncovered & (cloud.cosines(direction)[:, 0] > 1 - omega)
        last_step = 0.0
        for _ in range(MAX_SHIFTS):
            previous, direction = direction, _mean_direction(cloud, near)
            near = uncovered & (cloud.cosines(direction)[:, 0] > 1 - omega)
            step = 1 - float(previous[0] @ direction[0])
            if abs(step - last_step) <= 1e-3:
                break
            last_step = step
        if not near.any():  # cannot happen in exact arithmetic; this keeps the loop finite in any
            near[farthest] = True
        uncovered &= ~near
        if near.sum() > max(10, 0.001 * cloud.size):
            directions.append(direction[0])
    return directions


def _mean_direction(cloud: Cloud, chosen: np.ndarray) -> np.ndarray:
    return unit(cloud.sums(np.where(chosen, 0, -1), 1, by_radius=True))


def _k_means(cloud: Cloud, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Spherical k-means: the directions, and each one's number of documents. An empty cluster keeps its direction."""
    labels = np.full(cloud.size, -1)
    for _ in range(ROUNDS):
        previous, labels = labels, cloud.cosines(directions).argmax(axis=1)
        documents = np.bincount(labels, minlength=len(directions))
        if np.array_equal(previous, labels):
            break
        directions[documents > 0] = unit(cloud.sums(labels, len(directions), by_radius=True))[documents > 0]
    return directions, documents
