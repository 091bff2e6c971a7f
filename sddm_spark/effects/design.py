"""The design matrix. Its levels and knots are settled from sums, so that every task builds the same columns."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.interpolate import BSpline

from sddm_spark.effects.covariates import MOST_LEVELS
from sddm_spark.effects.formula import SPLINE_DEGREE, Terms, Variable
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs import arrays
from sddm_spark.report.text import suggestion

MOST_COLUMNS = 120
_BINS = 1 << 16  # of a spline's range, in which its quantiles are found


@dataclass(frozen=True)
class Basis:
    """How a variable's values become columns: one for each of `levels`, a B-spline on `knots`, or one number."""

    variable: Variable
    levels: list[str] | None = None
    low: float = math.nan
    high: float = math.nan
    knots: tuple[float, ...] = ()

    def __call__(self, values: pa.Array) -> np.ndarray:
        if self.levels:
            return np.eye(len(self.levels))[pc.index_in(values, pa.array(self.levels)).to_numpy()]
        numbers = arrays.numbers(values)
        if self.variable.function == "s":
            knots = np.pad([self.low, *self.knots, self.high], SPLINE_DEGREE, mode="edge")
            return BSpline.design_matrix(numbers, knots, SPLINE_DEGREE).toarray()[:, 1:]
        return (np.log(numbers) if self.variable.function == "log" else numbers)[:, None]

    def name(self, column: int) -> str:
        if self.levels:
            return f"{self.variable.name}[{self.levels[column]}]"
        return f"{self.variable.name}[{column + 1}]" if self.variable.function == "s" else self.variable.name


class Column(NamedTuple):
    """A column of the design: the term that it is of, and the column of each variable's basis that it multiplies."""

    term: int
    parts: dict[int, int]


@dataclass(frozen=True)
class Design:
    bases: list[Basis]
    columns: list[Column]

    @property
    def names(self) -> list[str]:
        parts = ([self.bases[at].name(column) for at, column in each.parts.items()] for each in self.columns)
        return [":".join(names) or "Intercept" for names in parts]

    def matrix(self, batch: pa.RecordBatch, only: Collection[int] | None = None) -> np.ndarray:
        """(rows, columns), from a batch that has variable i as `v{i}`. With `only`, other variables count as ones."""
        wanted = range(len(self.bases)) if only is None else only
        values = {at: self.bases[at](batch.column(f"v{at}")) for at in wanted}
        matrix = np.ones((len(batch), len(self.columns)), order="F")
        for position, column in enumerate(self.columns):
            for at in column.parts.keys() & values.keys():
                matrix[:, position] *= values[at][:, column.parts[at]]
        return matrix


def settle(terms: Terms, rows: Rows) -> Design:
    """The design for these rows, which have variable i as `v{i}`, and no nulls."""
    bases = [_basis(variable, rows.select([f"v{at}"])) for at, variable in enumerate(terms.variables)]
    levels = [len(basis.levels) if basis.levels else None for basis in bases]
    widths = [basis.variable.df if basis.variable.function == "s" else 1 for basis in bases]
    fewest = sum(
        math.prod((levels[at] or 2) - 1 for at in term) * math.prod(widths[at] for at in term) for term in terms.terms
    )
    if fewest > MOST_COLUMNS:
        raise UserError(
            f"The formula makes {fewest:,} columns or more, and the most is {MOST_COLUMNS}. "
            "Leave out an interaction, lower a spline's df, or merge a factor's levels."
        )
    columns = []
    for term, coded in enumerate(terms.coded(levels)):
        for column in coded:
            choices = [range(widths[at]) if level is None else [level] for at, level in column.items()]
            columns += [Column(term, dict(zip(column, each, strict=True))) for each in itertools.product(*choices)]
    return Design(bases, columns)


def levels_of(name: str, values: Rows) -> list[str]:
    """The distinct values of a table's one column, in order: by size if all are numbers."""
    levels = set().union(*values.results(_distinct))
    if len(levels) > MOST_LEVELS:
        raise UserError(
            f"{name!r} has more than {MOST_LEVELS} different values, too many to compare. Merge them into a few, "
            "or, if they are authors or the like, give the column as --source-col instead."
        )
    try:
        return sorted(sorted(levels), key=float)
    except ValueError:
        return sorted(levels)


def level_named(wanted: object, levels: Sequence[str], column: str) -> str:
    """The level as the column spells it, which for True is `true`, and for 2.0 is `2`."""
    for spelling in str(wanted), str(wanted).lower(), str(wanted).removesuffix(".0"):
        if spelling in levels:
            return spelling
    raise UserError(f"No usable document has {wanted!r} for {column!r}. {suggestion(str(wanted), levels, 'values')}")


def _basis(variable: Variable, values: Rows) -> Basis:
    constant = UserError(f"{variable.column!r} is the same in every usable document. Take it out of the formula.")
    if pa.types.is_string(values.schema.types[0]):
        if len(levels := levels_of(variable.column, values)) < 2:
            raise constant
        first = levels[0] if variable.ref is None else level_named(variable.ref, levels, variable.column)
        return Basis(variable, [first, *(level for level in levels if level != first)])
    ends = list(values.results(_ends))
    low, high = min(ends), max(ends)
    if low == high:
        raise constant
    if variable.function == "log" and low <= 0:
        raise UserError(f"log() needs numbers above 0, and {variable.column!r} has {low:g}. Use s(), or add 1 to it.")
    if variable.function != "s":
        return Basis(variable, low=low, high=high)
    counts = sum(values.results(partial(_histogram, low, high)), Counter())
    bins = sorted(counts)
    below = np.cumsum([counts[each] for each in bins])
    inner = min(variable.df, MOST_COLUMNS) - SPLINE_DEGREE
    ranks = np.linspace(0, below[-1] - 1, inner + 2)[1:-1]
    quantiles = np.array(bins)[np.searchsorted(below, ranks, side="right")] / _BINS
    return Basis(variable, low=low, high=high, knots=tuple(np.clip(low + quantiles * (high - low), low, high)))


def _distinct(batches: Batches) -> Iterator[set[str]]:
    found: set[str] = set()
    for batch in batches:
        found.update(pc.unique(batch.column(0)).drop_null()[: MOST_LEVELS + 1].to_pylist())
        if len(found) > MOST_LEVELS:
            break
    yield found


def _ends(batches: Batches) -> list[float]:
    ends = [end for batch in batches if len(batch) for end in pc.min_max(batch.column(0)).as_py().values()]
    return [min(ends), max(ends)] if ends else []


def _histogram(low: float, high: float, batches: Batches) -> Iterator[Counter[int]]:
    counts = np.zeros(_BINS + 1, np.int64)
    for batch in batches:
        bins = np.rint((arrays.numbers(batch.column(0)) - low) / (high - low) * _BINS).astype(np.int64)
        counts += np.bincount(bins, minlength=_BINS + 1)
    yield Counter({int(each): int(counts[each]) for each in np.flatnonzero(counts)})
