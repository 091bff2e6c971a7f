"""The false discovery rate."""

import numpy as np


def q_values(p_values: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's (1995), for all the tests that were made. One that came to nothing has a p of 1."""
    order = np.argsort(p_values, kind="stable")
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    return np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)[np.argsort(order)]


def q_values_within(p_values: list[float], series: list[int], count: int) -> np.ndarray:
    """For findings in some of `count` series, each with a p-value that is corrected for the search of its own.

    The series are tested by their best findings, and a further finding must pass the level that a selected series
    had to (Benjamini and Bogomolov, 2014).
    """
    best = np.ones(count)
    np.minimum.at(best, series, p_values)
    rates = np.sort(q_values(best))  # at the r-th of these, r series are selected
    needed = np.outer(p_values, count / np.arange(1, count + 1))
    return np.minimum(np.maximum(rates, needed).min(axis=1), 1)


def adaptive_q_values(p_values: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's, times the part of the hypotheses that seem to be null (Storey, 2002)."""
    null_part = min(2 * (np.count_nonzero(p_values > 0.5) + 1) / max(len(p_values), 1), 1)
    return null_part * q_values(p_values)
