"""Cut a series of shares into level stretches, by an exact penalised search on the binomial likelihood."""

import math

import numpy as np

from sddm_spark.numerics.jit import compiled

OPEN_STARTS = 300  # the most starts that are kept in play, which makes the time linear in the periods


def best_cuts(hits: np.ndarray, trials: np.ndarray, penalty: float) -> list[int]:
    """The first position of each stretch, then the length. This is PELT (Killick, Fearnhead and Eckley, 2012)."""
    previous = _search(np.r_[0, np.cumsum(hits)], np.r_[0, np.cumsum(trials)], penalty)
    cuts = [len(hits)]
    while cuts[-1]:
        cuts.append(int(previous[cuts[-1]]))
    return cuts[::-1]


def log_likelihood(hits: np.ndarray, trials: np.ndarray | float, shares: np.ndarray | None = None) -> np.ndarray:
    """At `shares`, or at the best ones."""
    shares = np.clip(hits / trials if shares is None else shares, 1e-12, 1 - 1e-12)
    return hits * np.log(shares) + (trials - hits) * np.log1p(-shares)


def best_log_likelihood(hits: float, trials: float) -> float:
    """The same for single numbers, on which NumPy is slow."""
    share = min(max(hits / trials, 1e-12), 1 - 1e-12)
    return hits * math.log(share) + (trials - hits) * math.log1p(-share)


@compiled
def _search(hits: np.ndarray, trials: np.ndarray, penalty: float) -> np.ndarray:
    size = len(hits)
    best, previous = np.zeros(size), np.zeros(size, np.int64)
    starts, scores, open_count = np.zeros(OPEN_STARTS + 1, np.int64), np.zeros(OPEN_STARTS + 1), 1
    for end in range(1, size):
        winner, loser = 0, 0
        for j in range(open_count):
            y, n = hits[end] - hits[starts[j]], trials[end] - trials[starts[j]]
            share = min(max(y / n, 1e-12), 1 - 1e-12)
            scores[j] = best[starts[j]] + y * np.log(share) + (n - y) * np.log(1 - share)
            winner, loser = j if scores[j] > scores[winner] else winner, j if scores[j] < scores[loser] else loser
        best[end], previous[end] = scores[winner] - penalty, starts[winner]
        kept = 0
        for j in range(open_count):
            if scores[j] > best[end] and (open_count < OPEN_STARTS or j != loser):
                starts[kept] = starts[j]
                kept += 1
        starts[kept], open_count = end, kept + 1
    return previous
