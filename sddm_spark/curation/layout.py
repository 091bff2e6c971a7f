"""A map of the topics, on which similar ones lie close together."""

import numpy as np

from sddm_spark.curation.similarity import blended, neighbour_graph, vector_likeness, word_likeness
from sddm_spark.curation.stored import ShownTopics
from sddm_spark.store import Store

MOST_DISCS = 1000  # the largest topics; the work grows with the cube of their number
STEPS = 120
THEME_PULL = 0.25  # the part of a topic's ties that go to its whole theme
FILLED = 0.22  # of the map, by the discs
GAP = 0.004


def topic_map(store: Store) -> dict[int, tuple[float, float, float]]:
    """Each shown topic's (x, y, radius): discs in the unit square that do not overlap, with areas by size."""
    shown = ShownTopics.of(store)
    if not shown.topic_ids:
        return {}
    rows = np.sort(np.argsort(-shown.documents, kind="stable")[:MOST_DISCS])
    ids = [shown.topic_ids[row] for row in rows]
    theme_of = {row["topic_id"]: row["theme_id"] for row in store.read("themes").to_pylist()}
    themes = np.array([theme_of.get(topic, -1) for topic in ids])
    likeness = blended(
        word_likeness(shown.counts[rows]), *([] if shown.vectors is None else [vector_likeness(shown.vectors[rows])])
    )
    return dict(zip(ids, map(tuple, discs(likeness, themes, shown.documents[rows]).tolist()), strict=True))


def discs(likeness: np.ndarray, themes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """(K, 3) x, y and radius, from (K, K) likeness and each topic's theme and size."""
    areas = sizes + sizes.mean() / 10 + 1e-9  # so that the smallest can be seen
    radii = np.minimum(np.sqrt(FILLED * areas / areas.sum() / np.pi), 0.15)
    points = _embedded(likeness, themes) if len(sizes) > 1 else np.zeros((1, 2))
    points = _separated((points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9), radii)
    low, high = (points - radii[:, None]).min(axis=0), (points + radii[:, None]).max(axis=0)
    scale = max((high - low).max(), 1) * 1.01
    return np.round(np.column_stack([(points - (low + high) / 2) / scale + 0.5, radii / scale]), 5)


def _embedded(likeness: np.ndarray, themes: np.ndarray) -> np.ndarray:
    """(K, 2) by t-SNE on the graph of neighbours, started from its leading eigenvectors."""
    size = len(themes)
    together = (themes[:, None] == themes) & (themes >= 0) & ~np.eye(size, dtype=bool)
    ties = (1 - THEME_PULL) * neighbour_graph(likeness) + THEME_PULL * together / np.maximum(together.sum(axis=1), 1)
    start = np.linalg.eigh(ties)[1][:, -3:-1]
    start *= np.sign(start[np.abs(start).argmax(axis=0), np.arange(start.shape[1])])  # the signs are arbitrary
    points = (start + np.random.default_rng(0).normal(0, 1e-3, (size, 2))).astype(np.float32)
    ties, velocity = (ties / ties.sum()).astype(np.float32), np.zeros_like(points)
    for step in range(STEPS):
        squares = (points**2).sum(axis=1)
        closeness = 1 / (1 + np.maximum(squares[:, None] + squares - 2 * points @ points.T, 0))
        np.fill_diagonal(closeness, 0)
        pull = (ties * (3 if step < STEPS // 4 else 1) - closeness / closeness.sum()) * closeness
        velocity = 0.8 * velocity + size / 3 * (pull @ points - pull.sum(axis=1, keepdims=True) * points)
        points += velocity
    return points.astype(np.float64)


def _separated(points: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """The largest disc first, each at the first free place on a spiral out from its own."""
    placed: list[int] = []
    points, stride = points.copy(), np.median(radii) / 3
    for disc in np.argsort(-radii, kind="stable").tolist():
        turns = np.arange(64)
        while True:
            angles = turns * np.pi * (3 - np.sqrt(5))
            tried = points[disc] + stride * np.sqrt(turns)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
            distances = np.hypot(*(tried[:, None] - points[placed]).T)
            if (free := (distances >= (radii[placed] + radii[disc] + GAP)[:, None]).all(axis=0)).any():
                break
            turns += len(turns)
        points[disc] = tried[free.argmax()]
        placed.append(disc)
    return points
