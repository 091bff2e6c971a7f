"""How much more shares vary over time than their sources explain: from one period to the next, and slowly."""

import numpy as np

PERSISTENCE = 0.75  # the correlation between neighbouring periods of the slow part, which is AR(1)
_CHI_SQUARE_MEDIAN = 0.455  # on one degree of freedom
_LEAST_HITS = 6  # in two periods, for their difference to be about normal
_LEAST_SPREAD = 0.05  # the variance among series' true log factors, which few series cannot show to be nil
_LONGEST_LAG = 6
_PERIODS_A_LAG = 6  # so that few of the pairs of periods straddle a real change
_OF_STEPS = 0.15  # the growth in their differences that steps in a good part of the series give all the same
_MEDIAN_ERROR = 2.3  # the standard error of the log of the median of n such squares, times the root of n


def overdispersion(shares: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """(J,) factors of at least 1, for (T, J) shares and their effective trials.

    It catches documents that belong together without the model knowing. The variance is estimated from successive
    differences (von Neumann, Kent, Bellinson and Hart, 1941), by their median so that real changes do not count.
    Each is drawn toward the common value as far as their spread is chance (Efron and Morris, 1975).
    """
    squares, is_usable = _squared_differences(shares, trials, 1)
    medians = [np.median(own[used]) if used.any() else np.nan for own, used in zip(squares.T, is_usable.T, strict=True)]
    logs = np.log(np.clip(np.nan_to_num(np.array(medians) / _CHI_SQUARE_MEDIAN, nan=1), 0.5, 100))

    pairs, periods = is_usable.sum(axis=0), len(shares)
    common = max(float(np.median(logs[pairs > 0])), 0) * max(periods - 4, 0) / periods if pairs.any() else 0.0
    errors, is_known = _MEDIAN_ERROR**2 / np.maximum(pairs - 3, 1e-9), pairs > 3
    excesses = ((logs - common) ** 2 - errors)[is_known]
    spread = max(float(np.average(excesses, weights=errors[is_known] ** -2)), _LEAST_SPREAD) if is_known.any() else 0
    return np.exp(np.maximum(common + (logs - common) * spread / (spread + errors), 0))


def wander(shares: np.ndarray, trials: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """(J,) the variance with which (T, J) shares wander about their levels, over that of one period's share.

    Shares that wander differ more the further apart they are. This fits the variogram of AR(1) plus noise to the
    medians of all series together (after Cressie and Hawkins, 1980), less what chance or real steps could give.
    A series with more of an `excess`, which is its overdispersion, is taken to wander more.
    `trials` do not yet allow for that.
    """
    lags = np.arange(1, min(len(shares) // _PERIODS_A_LAG, _LONGEST_LAG) + 1)
    squares = [own[used] for own, used in (_squared_differences(shares, trials / excess, lag) for lag in lags.tolist())]
    if len(lags) < 2 or not all(map(len, squares)):
        return np.zeros(len(excess))
    variogram = np.array([np.median(each) for each in squares]) / _CHI_SQUARE_MEDIAN
    growth = variogram[1:] / max(variogram[0], 1) - 1 - max(_MEDIAN_ERROR / np.sqrt(len(squares[0])), _OF_STEPS)
    expected = PERSISTENCE - PERSISTENCE ** lags[1:]
    common, unexplained = growth @ expected / (expected @ expected), 1 - 1 / excess
    relative = np.maximum(unexplained / max(unexplained.mean(), _OF_STEPS), 1)
    return np.clip(common * relative, 0, 1 / (1 - PERSISTENCE))


def inflation(slow: float, one: int, gap: int, other: int) -> float:
    """The factor by which a `wander` of `slow` widens the variance of the difference between two stretches' means.

    They have `one` and `other` periods, with `gap` periods between them.
    """
    rho = PERSISTENCE
    reach = [(1 - rho**length) / (1 - rho) / length for length in (one, other)]
    independent = 1 / one + 1 / other
    variances = (independent * (1 + rho) - 2 * rho * (reach[0] / one + reach[1] / other)) / (1 - rho)
    covariance = rho ** (gap + 1) * reach[0] * reach[1]
    noise = 1 - slow * (1 - rho)
    return max(noise + slow * (variances - 2 * covariance) / independent, 1.0)


def _squared_differences(shares: np.ndarray, trials: np.ndarray, lag: int) -> tuple[np.ndarray, np.ndarray]:
    """(T - lag, J) in units of their variance by chance, and whether each has the hits to be about chi-square."""
    angles = np.arcsin(np.sqrt(np.clip(shares, 0, 1)))  # their variance is 1 / (4 trials)
    squares = 4 * (angles[lag:] - angles[:-lag]) ** 2 / (1 / trials[lag:] + 1 / trials[:-lag])
    return squares, (shares[lag:] + shares[:-lag]) * np.minimum(trials[lag:], trials[:-lag]) >= _LEAST_HITS
