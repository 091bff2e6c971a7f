"""Dates at which a topic's words changed."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

SMALLEST_SHIFT = 0.12  # of a topic's words, that must clearly have moved
_CLEARLY = 3.0  # standard deviations
_LEAST_WORDS = 3
_DATE_SLACK = 3.0  # nats: dates that fit within this of the best are not ruled out


class WordShift(NamedTuple):
    """The old words hold from position `start` up to `period`, and the new ones from there up to `end`.

    Attributes:
        size: the total variation distance between the two, in the words that clearly moved.
        p_value: of the surest word's G-test (Dunning, 1993), with Bonferroni's correction for the words.
        came, went: columns, by falling change.
    """

    start: int
    period: int
    end: int
    earliest: int
    latest: int
    size: float
    p_value: float
    came: np.ndarray
    went: np.ndarray


def word_shifts(uses: np.ndarray, start: int, end: int, level: float) -> list[WordShift]:
    """The shifts between two positions of (T, W) counts, by binary segmentation, down to a p-value of `level`."""
    shift = _largest_shift(uses, start, end)
    if shift is None or shift.p_value > level:
        return []
    return [*word_shifts(uses, start, shift.earliest, level), shift, *word_shifts(uses, shift.latest, end, level)]


def _largest_shift(uses: np.ndarray, start: int, end: int) -> WordShift | None:
    running = np.cumsum(uses[start:end], axis=0, dtype=np.float32)
    totals = running.sum(axis=1, keepdims=True)
    if len(running) < 2 or totals[-1, 0] < uses.shape[1]:
        return None
    part = totals[:-1] / totals[-1]
    # Squared deviations from an even split; the added one keeps rare words from looking sure.
    deviations = (running[:-1] - part * running[-1]) ** 2 / (part * (1 - part) * running[-1] + 1)
    fits = deviations.sum(axis=1)
    cut = int(fits.argmax())
    if len(moved := np.flatnonzero(deviations[cut] > _CLEARLY**2)) < _LEAST_WORDS:
        return None
    before, after = running[cut].astype(float), (running[-1] - running[cut]).astype(float)
    change = (after / after.sum() - before / before.sum())[moved]
    if (size := float(np.abs(change).sum()) / 2) < SMALLEST_SHIFT:
        return None

    early, both = float(part[cut, 0]), (before + after)[moved]
    sides = (before[moved], early * both), (after[moved], (1 - early) * both)
    log_ratio = float(np.sum([xlogy(seen, seen / expected) for seen, expected in sides], axis=0).max())
    p_value = math.erfc(math.sqrt(log_ratio)) * uses.shape[1]
    # Words of one document move together, so the dates' fits are scaled to those of the surest word.
    possible = np.flatnonzero(fits >= fits[cut] * (1 - _DATE_SLACK / max(log_ratio, _DATE_SLACK)))
    period, earliest, latest = (start + 1 + int(at) for at in (cut, possible[0], possible[-1]))
    falling = np.argsort(-change, kind="stable")
    came, went = moved[falling[change[falling] > 0]], moved[falling[change[falling] < 0]][::-1]
    return WordShift(start, period, end, earliest, latest, size, p_value, came, went)
