"""Least squares for many outcomes at once, with errors clustered by source, from sums that tasks can add up.

X is the (N, P) design and R the triangle of its QR decomposition, so that Q = X R^-1 has orthonormal columns. A
contrast is a combination of coefficients that is to be estimated: one coefficient, or a prediction.

The variance is CR2, the bias-reduced linearisation of Bell and McCaffrey (2002), with the generalised inverse of
Pustejovsky and Tipton (2018). Its degrees of freedom are Bell and McCaffrey's, which assume independent rows, or the
effective number of clusters of Carter, Schnepel and Steigerwald (2017), which assumes that a source's rows are
perfectly correlated, whichever is less. The second is what keeps the intervals honest where a few sources are large.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.linalg import solve_triangular

_COLLINEAR = 1e-7  # the part of a column's length that the earlier ones must leave unexplained, as in R's `lm`
_NEGLIGIBLE = 1e-8


class Estimates(NamedTuple):
    """(L, K) for L contrasts and K outcomes, but `df`, which is (L,).

    All but `estimate` are NaN for a contrast that rests on one source, whose variance cannot be estimated.
    `low` and `high` bound the 95% interval. `std_error_cr1` is the error that Stata and statsmodels give.
    """

    estimate: np.ndarray
    low: np.ndarray
    high: np.ndarray
    std_error: np.ndarray
    df: np.ndarray
    p_value: np.ndarray
    std_error_cr1: np.ndarray


def triangle(*blocks: np.ndarray) -> np.ndarray:
    """(P, P) R of these rows together. Each block is rows of X, or the R of some."""
    width = blocks[0].shape[1]
    return np.asarray(np.linalg.qr(np.vstack([np.zeros((width, width)), *blocks]), mode="r"))


def first_collinear(r: np.ndarray) -> int | None:
    """The first column of X that is a combination of the earlier ones."""
    collinear = np.abs(r.diagonal()) <= _COLLINEAR * np.linalg.norm(r, axis=0)
    return int(collinear.argmax()) if collinear.any() else None


def whitened(r: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Rows of X, or contrasts, in the coordinates of Q."""
    return solve_triangular(r, rows.T, trans="T").T


class ClusterSums:
    """What the variances need of the sources, for (L, P) whitened contrasts and K outcomes.

    For one contrast and source g, let a_g be the weights that CR2 gives the source's residuals, and b_g = Q_g' a_g.
    The variance is then a quadratic form whose matrix has the eigenvalues of M = diag(a_g' a_g) - B B', and the
    Satterthwaite degrees of freedom are tr(M)^2 / tr(M^2). Both traces are sums over the sources.
    """

    def __init__(self, contrasts: np.ndarray, outcomes: int) -> None:
        count, width = contrasts.shape
        self.contrasts, self.sources = contrasts, 0
        self.cr2, self.cr0 = np.zeros((2, count, outcomes))
        self.trace, self.diagonal_squares, self.b_products = *np.zeros((2, count)), np.zeros((count, width, width))
        self.weight_squares, self.weight_fourths, self.from_one_source = np.zeros((3, count))

    def add_sources(self, grams: np.ndarray, scores: np.ndarray, totals: np.ndarray) -> None:
        """G whole sources, each by its Q'Q (G, P, P), its Q' residuals (G, P, K) and its sum of Q's rows (G, P)."""
        leverages, axes = np.linalg.eigh(grams)
        along = axes.transpose(0, 2, 1) @ self.contrasts.T
        inflation = _inflation(leverages)[:, :, None]
        adjusted = axes @ (inflation * along)
        b = grams @ adjusted
        self.cr2 += np.square(adjusted.transpose(0, 2, 1) @ scores).sum(axis=0)
        self.cr0 += np.square(self.contrasts @ scores).sum(axis=0)
        self.from_one_source += np.square(along * (inflation == 0)).sum(axis=(0, 1))
        self._add_traces((adjusted * b).sum(axis=1), b, totals @ self.contrasts.T)

    def add_lone_rows(self, q: np.ndarray, residuals: np.ndarray) -> None:
        """(G, P) rows that are each a source, with their (G, K) residuals. For these CR2 is HC2, in closed form."""
        weights, inflation = q @ self.contrasts.T, _inflation(np.square(q).sum(axis=1))[:, None]
        a = inflation * weights
        self.cr2 += np.square(a).T @ np.square(residuals)
        self.cr0 += np.square(weights).T @ np.square(residuals)
        self.from_one_source += np.square(weights * (inflation == 0)).sum(axis=0)
        self._add_traces(np.square(a), q[:, :, None] * a[:, None, :], weights)

    def _add_traces(self, a_squares: np.ndarray, b: np.ndarray, weights: np.ndarray) -> None:
        """(G, L) a_g' a_g, (G, P, L) b_g, and (G, L) the weight of each source in each estimate."""
        b_squares = np.square(b).sum(axis=1)
        self.sources += len(b)
        self.trace += (a_squares - b_squares).sum(axis=0)
        self.diagonal_squares += (a_squares * (a_squares - 2 * b_squares)).sum(axis=0)
        by_contrast = np.ascontiguousarray(b.transpose(2, 0, 1))
        self.b_products += by_contrast.transpose(0, 2, 1) @ by_contrast
        self.weight_squares += np.square(weights).sum(axis=0)
        self.weight_fourths += np.square(np.square(weights)).sum(axis=0)

    def merge(self, other: "ClusterSums") -> "ClusterSums":
        """Add the sums of other sources to these."""
        for name, value in vars(other).items():
            if name != "contrasts":
                setattr(self, name, getattr(self, name) + value)
        return self

    def estimates(self, coefficients: np.ndarray, rows: int) -> Estimates:
        """From the (P, K) coefficients of Q, which are Q' outcomes, and the number of rows."""
        estimate, lengths = self.contrasts @ coefficients, np.square(self.contrasts).sum(axis=1)
        known = np.where(self.from_one_source < _NEGLIGIBLE * lengths, 1, np.nan)
        stata_factor = self.sources / (self.sources - 1) * (rows - 1) / (rows - len(coefficients))
        error, error_cr1 = (known[:, None] * np.sqrt(variance) for variance in (self.cr2, stata_factor * self.cr0))
        with np.errstate(divide="ignore", invalid="ignore"):
            satterthwaite = self.trace**2 / (self.diagonal_squares + np.square(self.b_products).sum(axis=(1, 2)))
            is_within_sources = self.weight_squares < _NEGLIGIBLE * lengths
            effective = np.where(is_within_sources, np.inf, self.weight_squares**2 / self.weight_fourths)
            df = known * np.maximum(np.minimum(satterthwaite, effective), 1)
            t = np.where(error == 0, 0, estimate / error)  # an outcome that never varies
        margin = stats.t.ppf(0.975, df)[:, None] * error
        p_value = 2 * stats.t.sf(np.abs(t), df[:, None])
        return Estimates(estimate, estimate - margin, estimate + margin, error, df, p_value, error_cr1)


def _inflation(leverages: np.ndarray) -> np.ndarray:
    """(1 - h)^-1/2, and 0 where the fit is exact, so that there is no residual to inflate."""
    room = 1 - leverages
    return np.where(room > _NEGLIGIBLE, 1 / np.sqrt(np.maximum(room, _NEGLIGIBLE)), 0)
