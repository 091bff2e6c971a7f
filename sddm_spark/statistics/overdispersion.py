"""How much more shares vary from one period to the next than their sources explain."""

import numpy as np

_CHI_SQUARE_MEDIAN = 0.455  # on one degree of freedom
_LEAST_HITS = 6  # in two periods, for their difference to be about normal
_PRIOR_PAIRS = 12  # the weight of all series' common value in each one's


def overdispersion(shares: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """(J,) factors of at least 1, for (T, J) shares and their effective trials.

    It catches documents that belong together without the model knowing. The variance is estimated from successive
    differences (von Neumann, Kent, Bellinson and Hart, 1941), by their median so that real changes do not count.
    """
    angles = np.arcsin(np.sqrt(np.clip(shares, 0, 1)))  # their variance is 1 / (4 trials)
    squares = 4 * np.diff(angles, axis=0) ** 2 / (1 / trials[1:] + 1 / trials[:-1])
    is_usable = (shares[1:] + shares[:-1]) * np.minimum(trials[1:], trials[:-1]) >= _LEAST_HITS
    medians = [np.median(own[used]) if used.any() else np.nan for own, used in zip(squares.T, is_usable.T, strict=True)]
    logs = np.log(np.clip(np.nan_to_num(np.array(medians) / _CHI_SQUARE_MEDIAN, nan=1), 0.5, 100))

    pairs, periods = is_usable.sum(axis=0), len(shares)
    common = max(float(np.median(logs[pairs > 0])), 0) * max(periods - 4, 0) / periods if pairs.any() else 0.0
    weight = np.maximum(pairs - 3, 0)
    return np.exp(np.maximum((weight * logs + _PRIOR_PAIRS * common) / (weight + _PRIOR_PAIRS), 0))
