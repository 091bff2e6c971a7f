"""The false discovery rate."""

import numpy as np


def q_values(p_values: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's (1995), for all the tests that were made. One that came to nothing has a p of 1."""
    order = np.argsort(p_values, kind="stable")
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    return np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)[np.argsort(order)]


def q_values_within(p_values: list[float], series: list[int], weights: np.ndarray) -> np.ndarray:
    """For findings in J series, each with a p-value that is corrected for the search of its own series.

    The series are tested by their best findings, and a further finding must pass the level that a selected series
    had to (Benjamini and Bogomolov, 2014). The (J,) `weights` have a mean of one, and give some series more of the
    rate than others (Genovese, Roeder and Wasserman, 2006).
    """
    weighted, best = np.array(p_values) / weights[series], np.ones(len(weights))
    np.minimum.at(best, series, weighted)
    rates = np.sort(q_values(best))  # at the r-th of these, r series are selected
    needed = weighted[:, None] * len(best) / np.arange(1, len(best) + 1)
    return np.minimum(np.maximum(rates, needed).min(axis=1), 1)
