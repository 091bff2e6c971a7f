"""Gather topics into broader themes, whose ids last from one run to the next.

Topics are placed by the leading eigenvectors of their likeness and joined by Ward's method, which favours themes of
similar size. An update keeps the themes that it finds, unless starting afresh fits clearly better.
"""

import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sddm_spark.curation.similarity import neighbour_graph
from sddm_spark.numerics.geometry import unit
from sddm_spark.tables import SCHEMAS

FEWEST, MOST = 6, 30
RESOLUTION = 3.0  # of the modularity; at 1, unrelated subjects share a theme
WORTH_CHANGING = 0.1  # the modularity that fresh themes must gain to replace the earlier ones


class Chosen(NamedTuple):
    """A number of themes that a user asked for, and a way to part the subjects into so many."""

    themes: int
    clusters: Callable[[int], np.ndarray]


def theme_members(
    topic_ids: np.ndarray,
    likeness: np.ndarray,
    earlier: pa.Table,
    style: Collection[int] = (),
    chosen: Chosen | None = None,
) -> pa.Table:
    """The `theme_members` table, from the topics' (K, K) likeness and that table's earlier rows.

    A topic of `style` shapes no theme, but has that of the subject most like it, in case a user marks it as one.
    A theme that has lost all its topics keeps a row without one, so that its id is never given out again.
    """
    rows, is_subject = earlier.to_pylist(), ~np.isin(topic_ids, list(style))
    before = {row["topic_id"]: row["theme_id"] for row in rows}
    known = np.array([before.get(topic, -1) for topic in topic_ids.tolist()], int)
    next_id = max((row["theme_id"] for row in rows), default=-1) + 1
    of_subjects = assign_themes(likeness[np.ix_(is_subject, is_subject)], known[is_subject], next_id, chosen)
    nearest = [row[is_subject].argmax() for row in likeness[~is_subject]]
    known[is_subject], known[~is_subject] = of_subjects, of_subjects[nearest]
    themes = known.tolist()
    members = [{"theme_id": theme, "topic_id": topic} for theme, topic in zip(themes, topic_ids.tolist(), strict=True)]
    members += [{"theme_id": theme, "topic_id": None} for theme in sorted(set(range(next_id)) - set(themes))]
    return pa.Table.from_pylist(members, SCHEMAS["theme_members"])


def assign_themes(likeness: np.ndarray, known: np.ndarray, next_id: int, chosen: Chosen | None = None) -> np.ndarray:
    """(K,) theme ids. `known` has each topic's earlier theme, or -1; new themes count from `next_id`."""
    if len(known) <= (chosen.themes if chosen else FEWEST):
        return _inherit_ids(np.arange(len(known)), known, next_id)
    graph = neighbour_graph(likeness)
    if chosen and len(set(known.tolist()) - {-1}) == chosen.themes:
        return _extended(graph, known, next_id, chosen.themes)
    if chosen:
        return _inherit_ids(chosen.clusters(chosen.themes), known, next_id)
    fresh = _cluster(graph)
    if (known >= 0).any():
        kept = _extended(graph, known, next_id, _theme_counts(len(known))[-1])
        few = len(set(kept.tolist())) < _theme_counts(len(known))[0]
        if not few and WORTH_CHANGING + _modularity(graph, kept) >= _modularity(graph, fresh):
            return kept
    return _inherit_ids(fresh, known, next_id)


def _theme_counts(topics: int) -> range:
    """The numbers of themes that suit so many topics."""
    root = math.sqrt(topics)
    return range(min(max(round(1.1 * root), FEWEST), 20), min(max(round(2 * root), FEWEST + 2), MOST, topics) + 1)


def _cluster(graph: np.ndarray) -> np.ndarray:
    """(K,) cluster numbers: of the suitable numbers of clusters, the one with the highest modularity."""
    from scipy.cluster.hierarchy import linkage

    counts = _theme_counts(len(graph))
    values, vectors = np.linalg.eigh(graph)
    leading = slice(-1 - counts[-1], -1)  # the last eigenvector is the same for all
    places = unit(vectors[:, leading] * np.maximum(values[leading], 0))
    tree = linkage(np.round(places, 9), "ward")
    nodes, choices = np.arange(len(graph)), []
    for step, (left, right) in enumerate(tree[:, :2].tolist()):
        if len(graph) - step in counts:
            choices.append(_settled(graph, np.unique(nodes, return_inverse=True)[1]))
        nodes[(nodes == left) | (nodes == right)] = len(graph) + step
    return max(choices, key=lambda clusters: round(_modularity(graph, clusters), 9))


def _settled(graph: np.ndarray, clusters: np.ndarray) -> np.ndarray:
    """With topics moved to the clusters that they are most tied to, beyond what size would give. None is emptied."""
    excess = _excess(graph)
    ties, sizes = excess @ np.eye(clusters.max() + 1)[clusters], np.bincount(clusters)
    for _ in range(3):
        for topic in np.flatnonzero(ties.argmax(axis=1) != clusters).tolist():
            old, new = clusters[topic], ties[topic].argmax()
            if sizes[old] > 2 and ties[topic, new] > ties[topic, old] + 1e-9:
                clusters[topic], sizes[old], sizes[new] = new, sizes[old] - 1, sizes[new] + 1
                ties[:, old] -= excess[topic]
                ties[:, new] += excess[topic]
    return clusters


def _excess(graph: np.ndarray) -> np.ndarray:
    degrees = graph.sum(axis=1)
    excess = graph - RESOLUTION * np.outer(degrees, degrees) / degrees.sum()
    np.fill_diagonal(excess, 0)
    return excess


def _modularity(graph: np.ndarray, clusters: np.ndarray) -> float:
    """The part of all ties that lie within clusters, less what chance would put there."""
    degrees = np.bincount(clusters, graph.sum(axis=1)) / graph.sum()
    return float(graph[clusters[:, None] == clusters].sum() / graph.sum() - RESOLUTION * degrees @ degrees)


def _extended(graph: np.ndarray, known: np.ndarray, next_id: int, most: int) -> np.ndarray:
    """The earlier themes, with each new topic in the one to which it is most tied.

    While there are fewer than `most`, a topic that is tied to none starts a theme.
    """
    themes = np.unique(known[known >= 0])
    room, excess, result = most - len(themes), _excess(graph), known.copy()
    for topic in np.flatnonzero(known < 0):
        ties = excess[topic] @ (result[:, None] == themes)
        if ties.max() < 0 < room:
            themes, ties = np.append(themes, next_id), np.append(ties, 0)
            next_id, room = next_id + 1, room - 1
        result[topic] = themes[ties.argmax()]
    return result


def _inherit_ids(clusters: np.ndarray, known: np.ndarray, next_id: int) -> np.ndarray:
    """A cluster takes an earlier theme's id if half of that theme's topics are in it, or half of its own were."""
    old = known >= 0
    pairs, shared = np.unique(np.column_stack([clusters, known])[old], axis=0, return_counts=True)
    ids: dict[int, int] = {}
    for position in np.argsort(-shared, kind="stable"):
        cluster, theme = pairs[position].tolist()
        smaller = min((known == theme).sum(), (clusters[old] == cluster).sum())
        if cluster not in ids and theme not in ids.values() and 2 * shared[position] >= smaller:
            ids[cluster] = theme
    new = [cluster for cluster in dict.fromkeys(clusters.tolist()) if cluster not in ids]
    ids |= {cluster: next_id + number for number, cluster in enumerate(new)}
    return np.array([ids[cluster] for cluster in clusters.tolist()], int)


def themes_of(members: pa.Table) -> Mapping[int, int]:
    """Each topic's theme, from `theme_members`."""
    return {row["topic_id"]: row["theme_id"] for row in members.to_pylist() if row["topic_id"] is not None}
