"""Conic scan-and-cover among embeddings, for one partition or for the history's sample."""

from dataclasses import dataclass, field

import numpy as np

from sddm_spark.cones.scan import scan
from sddm_spark.cones.sphere import Sphere, members
from sddm_spark.cones.twins import Apart, twins
from sddm_spark.numerics.geometry import unit

SCAN_DOCUMENTS = 2000  # a scan holds their Gram matrix
SCANS = 3  # of a partition
SMALLEST_CONE = 5
FLOOR = 0.3  # the least cosine between a document and its cone
APERTURE = 0.75  # of its members' mean cosine, for a document to enter a cone in the scan
STRAY = 0.7  # the same, for a document to stay in it during k-means
APART = Apart(gap=0.11, evidence=0.5)
CONTRAST = 3.3  # standard deviations: a cone cut from a normal cloud stands out from the rest by less


def partition_cones(sphere: Sphere, granularity: float) -> np.ndarray:
    """(M,) each document's cone, or -1."""
    smallest = min(SMALLEST_CONE, max(2, sphere.size // 6))
    cones = Cones(sphere, np.full(sphere.size, -1), granularity, smallest, APART)
    unseen = np.ones(sphere.size, bool)
    for _ in range(SCANS):
        sample = np.flatnonzero(unseen & (cones.labels < 0))[:SCAN_DOCUMENTS]
        unseen[sample] = False
        if not cones.scan(sample):
            break
        cones.settle(2)
    cones.pool_noise()
    return cones.labels


@dataclass
class Cones:
    """K cones over M documents, which must be in random order.

    Attributes:
        labels: (M,) each document's cone, or -1.
        smallest: the fewest sources that a cone may have.
        apart: what two cones need in order not to be joined.
        sources: (M,) numbers from 0, equal for documents that are not independent. By default all differ.
        origins: (K,) each cone's number at the start, or -1 for one that a scan found.
        protected: the numbers at the start of the cones that are never dropped or joined.
        fixed: (F, D) the mean unit vectors of the first F cones, which do not move. They must be protected.
        joined: for each cone of the start that became part of another, that one's number at the start.
    """

    sphere: Sphere
    labels: np.ndarray
    granularity: float
    smallest: int
    apart: Apart
    sources: np.ndarray | None = None
    origins: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    protected: tuple[int, ...] = ()
    fixed: np.ndarray | None = None
    joined: dict[int, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.origins)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels + 1, minlength=len(self) + 1)[1:]

    def scan(self, rows: np.ndarray, aperture: float = APERTURE, floor: float = FLOOR) -> int:
        """Add the cones among these documents, and say how many."""
        smallest = min(self.smallest, SMALLEST_CONE)
        if len(rows) < 2 * smallest:
            return 0
        found = scan(self.sphere[rows].gram(), smallest, floor, aperture)
        self.labels[rows[found >= 0]] = len(self) + found[found >= 0]
        self.origins = np.append(self.origins, np.full(found.max() + 1, -1))
        return found.max() + 1

    def settle(self, rounds: int) -> None:
        """Rounds of spherical k-means, in which twins are joined, strays stay out, and small cones go."""
        for _ in range(rounds):
            self.join_twins(self.apart._replace(evidence=0))  # a new cone has yet to gather its documents
            self.reassign()
            is_weak = (self._support() < self.smallest) & ~np.isin(self.origins, self.protected)
            self._renumber(np.where(is_weak, -1, np.arange(len(self))))
            self.join_twins(self.apart)

    def moments(self, sums: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """(K, D) the sum of each cone's unit vectors, and (K,) the mean cosine of one of them to the others' sum."""
        sums, sizes = self.sphere.sums(self.labels, len(self)) if sums is None else sums, self.sizes
        squares = np.einsum("kd,kd->k", sums, sums)
        pull = np.maximum(squares / np.maximum(sizes, 1) - 1, 0)
        typical = pull / np.sqrt(np.maximum(squares - 1 - 2 * pull, 1))
        if self.fixed is not None:
            many = 1e6  # documents, beside which one more or less is nothing
            sums[: len(self.fixed)], typical[: len(self.fixed)] = many * self.fixed, np.linalg.norm(self.fixed, axis=1)
        return sums, typical

    def reassign(self) -> None:
        """Give each document to the nearest cone, if it is near enough. It does not vote for itself."""
        if not len(self):
            return
        sums, typical = self.moments()
        norms, limits = np.linalg.norm(sums, axis=1), np.maximum(FLOOR, STRAY * typical)

        def nearest(rows: slice, cosines: np.ndarray) -> np.ndarray:
            inside = np.flatnonzero(self.labels[rows] >= 0)
            own = self.labels[rows][inside]
            pull = cosines[inside, own] * norms[own] - 1
            cosines[inside, own] = pull / np.sqrt(np.maximum(norms[own] ** 2 - 1 - 2 * pull, 1))
            best = cosines.argmax(axis=1)
            return np.where(cosines[np.arange(len(best)), best] > limits[best], best, -1)

        self.labels = np.concatenate(self.sphere.by_chunk(sums, nearest))

    def join_twins(self, needed: Apart) -> None:
        """Join cones until none is another's twin."""
        sums = None
        while len(self) > 1:
            is_protected = np.isin(self.origins, self.protected)
            sums, typical = self.moments(sums)
            target = twins(sums, typical, self.sizes, self._support(), is_protected, self.granularity, needed)
            if (target == np.arange(len(self))).all():
                return
            sums = members(target, len(self))[np.unique(target)] @ sums
            self._renumber(target)

    def drop(self, cones: list[int]) -> None:
        self._renumber(np.where(np.isin(np.arange(len(self)), cones), -1, np.arange(len(self))))

    def pool_noise(self, kin: float = 1.0) -> int | None:
        """If most documents are in no cone that stands out, make one theme of them, and give its number.

        The centre lies inside a theme that has most of the documents, so its variations point in all directions.
        A cone need not stand out from those whose cosine to it is above `kin`.
        """
        is_noise = np.append(self._contrasts(kin) < CONTRAST, True) if len(self) else np.ones(1, bool)
        in_noise, in_cones = is_noise[self.labels], self.labels >= 0
        if in_cones.any() and in_noise[in_cones].mean() <= 0.5:
            return None
        self.labels = np.where(in_cones, self.labels, len(self))
        self.origins = np.append(self.origins, -1)
        pooled = int(is_noise.argmax())
        goes = is_noise & ~np.isin(self.origins, self.protected)
        self._renumber(np.where(goes, pooled, np.arange(len(self))))
        return pooled

    def _contrasts(self, kin: float) -> np.ndarray:
        """(K,) by how many of their standard deviations the other documents' cosines fall short of the members'."""
        (sums, typical), sample = self.moments(), np.arange(min(self.sphere.size, SCAN_DOCUMENTS))
        cosines, outside = self.sphere[sample].cosines(sums), self.labels[sample, None] != np.arange(len(self))
        if kin < 1:
            outside &= np.pad(unit(sums) @ unit(sums).T <= kin, ((0, 1), (0, 0)), constant_values=True)[
                self.labels[sample]
            ]
        others = np.maximum(outside.sum(axis=0), 1)
        mean = (cosines * outside).sum(axis=0) / others
        deviation = np.sqrt(((cosines - mean) ** 2 * outside).sum(axis=0) / others + 1e-12)
        return (typical - mean) / deviation - 1 / np.sqrt(np.maximum(self.sizes, 1))  # a small cone is partly luck

    def _support(self) -> np.ndarray:
        """(K,) each cone's number of sources. A fixed cone has any number."""
        pairs = self.labels + 1
        if self.sources is not None:
            pairs = np.unique(self.sources * (len(self) + 1) + pairs) % (len(self) + 1)
        support = np.bincount(pairs, minlength=len(self) + 1)[1:].astype(float)
        support[: 0 if self.fixed is None else len(self.fixed)] = 1e9
        return support

    def _renumber(self, target: np.ndarray) -> None:
        """Give each cone's documents to its target, which is itself, a cone that stays, or -1."""
        kept = target == np.arange(len(self))
        for cone in np.flatnonzero(~kept & (target >= 0) & (self.origins >= 0)):
            self.joined[int(self.origins[cone])] = int(self.origins[target[cone]])
        number = np.append(np.cumsum(kept) - 1, -1)[np.append(target, -1)]
        self.labels, self.origins = number[self.labels], self.origins[kept]
