"""The regression's two passes over the scored documents. Only sums reach the driver."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from sddm_spark.effects.covariates import SOURCE, source_starts
from sddm_spark.effects.design import Design
from sddm_spark.effects.grid import Grid
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs import arrays
from sddm_spark.statistics.regression import ClusterSums, Estimates, first_collinear, triangle, whitened

LEAST_SOURCES = 5
_MOST_VALUES = 4_000_000  # in any array of one step


@dataclass(frozen=True)
class Regression:
    """
    Attributes:
        topic_ids: (T,) rising.
        outcomes: (T, K) what a proportion of each topic adds to each outcome.
    """

    design: Design
    topic_ids: np.ndarray
    outcomes: sp.csr_matrix

    def fit(self, rows: Rows, grid: Grid, has_sources: bool) -> tuple[Estimates, int]:
        """The estimates of each coefficient and then of each point of the grid, and the number of sources."""
        others = [at for at in range(len(self.design.bases)) if at not in grid.variables]
        counts, triangles, products, sums = zip(*rows.results(partial(self._moments, others)), strict=True)
        count, r = sum(counts), triangle(*triangles)
        if count <= len(r):
            raise UserError(f"The formula has {len(r)} coefficients, for {count} usable documents. Use fewer terms.")
        if (collinear := first_collinear(r)) is not None:
            raise UserError(
                f"{self.design.names[collinear]} is collinear: the formula's other terms determine it, or no document "
                "has it. Leave out one of the terms, merge rare levels, or lower a spline's df."
            )
        coefficients = whitened(r, np.sum(products, axis=0).T).T
        contrasts = np.eye(len(r))
        if grid.points:  # a column is a product, so its mean with some variables fixed is their part times the rest's
            contrasts = np.vstack([contrasts, self.design.matrix(grid.batch, grid.variables) * sum(sums) / count])
        by_source = rows.gathered(SOURCE.names) if has_sources else rows
        parts = by_source.results(partial(self._cluster_sums, r, coefficients, whitened(r, contrasts)))
        clusters = reduce(ClusterSums.merge, parts)
        if clusters.sources < LEAST_SOURCES:
            raise UserError(
                f"The documents have only {clusters.sources} of the {LEAST_SOURCES} sources that an interval needs. "
                "Give --source-col a finer column, or add documents from other sources."
            )
        return clusters.estimates(coefficients, count), clusters.sources

    def _moments(self, others: list[int], batches: Batches) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
        """The number of rows, their R, their X'Y, and the sums of X with only the `others` among its variables."""
        width = len(self.design.columns)
        count, r, sums = 0, np.zeros((width, width)), np.zeros(width)
        products = np.zeros((width, self.outcomes.shape[1]))
        for batch in _steps(batches, width):
            x = self.design.matrix(batch)
            count, r = count + len(x), triangle(r, x)
            products += (self._shares(batch).T @ x).T
            sums += self.design.matrix(batch, others).sum(axis=0)
        if count:
            yield count, r, products, sums

    def _cluster_sums(
        self, r: np.ndarray, coefficients: np.ndarray, contrasts: np.ndarray, batches: Batches
    ) -> Iterator[ClusterSums]:
        """A batch's last source may go on in the next, so its sums are held back."""
        width, outcomes = coefficients.shape
        sums = ClusterSums(contrasts, outcomes)
        held: list[np.ndarray] = []
        held_source = None
        for batch in _steps(batches, len(contrasts) * max(width, outcomes)):
            q = whitened(r, self.design.matrix(batch))
            residuals = self._shares(batch).toarray() - q @ coefficients
            starts = np.flatnonzero(source_starts(batch))
            ends = np.append(starts[1:], len(batch))
            is_lone = ends - starts == 1
            is_lone[[0, -1]] = False
            sums.add_lone_rows(q[starts[is_lone]], residuals[starts[is_lone]])
            runs = map(slice, starts[~is_lone], ends[~is_lone])
            sources = [[q[run].T @ q[run], q[run].T @ residuals[run], q[run].sum(axis=0)] for run in runs]
            if held_source is not None and held_source == batch.column("source")[0].as_py():
                sources[0] = [earlier + more for earlier, more in zip(held, sources[0], strict=True)]
            elif held:
                sources.insert(0, held)
            held, held_source = sources.pop(), batch.column("source")[-1].as_py()
            if sources:
                sums.add_sources(*map(np.array, zip(*sources, strict=True)))
        if held:
            sums.add_sources(*(part[None] for part in held))
            yield sums

    def _shares(self, batch: pa.RecordBatch) -> sp.csr_matrix:
        """(rows, K)"""
        entries, rows = arrays.items(batch.column("topic_proportions"))
        topics = np.searchsorted(self.topic_ids, entries.field(0).to_numpy())
        shape = len(batch), len(self.topic_ids)
        return sp.csr_matrix((arrays.numbers(entries.field(1)), (rows, topics)), shape) @ self.outcomes


def _steps(batches: Batches, width: int) -> Batches:
    """Batches short enough for arrays with `width` values a row."""
    rows = max(_MOST_VALUES // width, 1)
    return (batch.slice(start, rows) for batch in batches for start in range(0, len(batch), rows))
