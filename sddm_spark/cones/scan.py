"""Scan a Gram matrix for cones: sets of documents that point the same way."""

import numpy as np

from sddm_spark.numerics.jit import in_place

MAX_SHIFTS = 12


def scan(gram: np.ndarray, smallest: int, floor: float, aperture: float) -> np.ndarray:
    """(S,) each document's cone, or -1. Cones start at the densest spots, and are moved by mean shift.

    A document is in a cone if its cosine to the sum of the other members is above `floor`, and above `aperture` times
    the members' own mean. So the cone is as wide as its documents are noisy, whatever their length.
    """
    size = len(gram)
    neighbours, density = np.zeros((size, smallest - 1), np.int64), np.empty(size)
    _nearest(gram, neighbours, density, np.empty(smallest - 1))
    labels, seeds = np.full(size, -1, np.int64), np.argsort(-density, kind="stable")
    _cover(gram, seeds, neighbours, smallest, floor, aperture, labels, np.zeros((3, size), bool), np.zeros(size, "f4"))
    return labels


@in_place
def _nearest(gram: np.ndarray, neighbours: np.ndarray, density: np.ndarray, best: np.ndarray) -> None:
    """Fill in each document's nearest others, and the cosine to the farthest of them."""
    size, count = neighbours.shape
    for a in range(size):
        for at in range(count):
            best[at] = -2.0
        for b in range(size):
            if gram[a, b] > best[count - 1] and a != b:
                at = count - 1
                while at > 0 and best[at - 1] < gram[a, b]:
                    best[at], neighbours[a, at] = best[at - 1], neighbours[a, at - 1]
                    at -= 1
                best[at], neighbours[a, at] = gram[a, b], b
        density[a] = best[count - 1]


@in_place
def _cover(
    gram: np.ndarray,
    seeds: np.ndarray,
    neighbours: np.ndarray,
    smallest: int,
    floor: float,
    aperture: float,
    labels: np.ndarray,
    marks: np.ndarray,
    pull: np.ndarray,
) -> None:
    """Fill in `labels`. `marks` and `pull` are to work in."""
    size, cones, tried, member, wanted = len(gram), 0, marks[0], marks[1], marks[2]
    for seed in seeds:
        if labels[seed] >= 0 or tried[seed]:
            continue
        for a in range(size):
            member[a], wanted[a], pull[a] = False, False, 0
        wanted[seed], count = True, 1
        for b in neighbours[seed]:
            if labels[b] < 0:
                wanted[b] = True
                count += 1
        if 2 * count <= smallest:  # the spot lies on the edge of an earlier cone
            continue
        for _ in range(MAX_SHIFTS):
            moved = False
            for a in range(size):
                if wanted[a] != member[a]:
                    member[a], moved = wanted[a], True
                    sign = np.float32(1 if wanted[a] else -1)
                    for b in range(size):
                        pull[b] += sign * gram[a, b]
            if not moved:
                break
            count, inner = 0, 0.0
            for a in range(size):
                count += member[a]
                inner += member[a] * pull[a]
            if count < 2 or inner <= 0:
                break
            square = count + inner  # of the members' sum
            limit = max(floor, aperture * inner / count / np.sqrt(max(square - 1 - 2 * inner / count, 1.0)))
            for a in range(size):
                others = square - member[a] * (1 + 2 * pull[a])
                wanted[a] = (labels[a] < 0) & (pull[a] > limit * np.sqrt(max(others, 1e-6)))
        count = 0
        for a in range(size):
            count += member[a]
        found = count >= smallest
        for a in range(size):
            if member[a]:
                tried[a] = True
                if found:
                    labels[a] = cones
        cones += found
