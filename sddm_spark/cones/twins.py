"""Tell which cones among embeddings are one subject."""

from typing import NamedTuple

import numpy as np

TIGHTEST = 0.8  # the members' cosine, beyond which a cone counts as no narrower
NEIGHBOURS = 0.65  # the cosine above which two cones are neighbours
UNRELATED = 0.3  # the cosine below which two cones are never one, however small


class Apart(NamedTuple):
    """What two cones need in order to stay apart.

    Attributes:
        gap: for members at a cosine of 0.6 to their cones, 0.11 is a cosine of 0.8 between the cones.
        evidence: the smaller one's sources, times the square of the gap.
        tightness: the members' mean cosine that one of two neighbours must reach. A broad field has no seams.
        same: the cosine above which two cones are one, however narrow.
    """

    gap: float
    evidence: float
    tightness: float = 0.0
    same: float = 1.0


def twins(
    sums: np.ndarray,
    typical: np.ndarray,
    sizes: np.ndarray,
    support: np.ndarray,
    is_protected: np.ndarray,
    granularity: float,
    needed: Apart,
) -> np.ndarray:
    """(K,) the cone that each should join, or itself. The closest pairs go first, and a cone is in only one.

    The gap between two cones is the squared distance between their means, over twice the variance of their members.

    Args:
        sums: (K, D) of each cone's unit vectors.
        typical: (K,) the mean cosine of a member to its cone.
        sizes, support: (K,) its numbers of documents, and of independent sources.
        is_protected: (K,) whether it must stay.
    """
    products = sums.astype(np.float32) @ sums.T.astype(np.float32)
    # A sum of n unit vectors has squared length n from each meeting itself, which would make small cones seem apart.
    signal = np.sqrt(np.maximum(products.diagonal() - sizes, 1e-6))
    cosines = np.tril(np.minimum(products / np.outer(signal, signal), 1), -1)
    later, earlier = np.nonzero(cosines > UNRELATED)
    cosine, shared = cosines[later, earlier], np.minimum((typical[later] + typical[earlier]) / 2, TIGHTEST) ** 2
    gap = (1 - cosine) * shared / (1 - shared) * np.sqrt(granularity)
    evidence = np.minimum(support[later], support[earlier]) * gap**2
    is_twin = (gap < needed.gap) | (evidence < needed.evidence) | (cosine > needed.same)
    is_twin |= (cosine > NEIGHBOURS) & (np.maximum(typical[later], typical[earlier]) < needed.tightness)
    pairs = np.flatnonzero(is_twin & ~(is_protected[later] & is_protected[earlier]))

    target, busy = np.arange(len(sums)), np.zeros(len(sums), bool)
    for pair in pairs[np.argsort(-cosine[pairs], kind="stable")]:
        goes, stays = (earlier[pair], later[pair]) if is_protected[later[pair]] else (later[pair], earlier[pair])
        if not (busy[goes] or busy[stays]):
            target[goes], busy[goes], busy[stays] = stays, True, True
    return target
