"""The false discovery rate."""

import numpy as np


def q_values(p_values: list[float], tests: int) -> list[float]:
    """Benjamini and Hochberg's (1995), where those of the `tests` that are not listed came to nothing."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.array(p_values)[order] * max(tests, len(order)) / np.arange(1, len(order) + 1)
    return np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)[np.argsort(order)].tolist()
