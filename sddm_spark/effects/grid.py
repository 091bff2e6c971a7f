"""The values of the covariates for which shares are predicted."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.effects.covariates import Covariate
from sddm_spark.effects.design import Basis, Design, level_named
from sddm_spark.errors import UserError
from sddm_spark.inputs.columns import loosely

At = str | Sequence[str] | Mapping[str, Any]
MOST_POINTS = 400
_STEPS = 25  # across a number's range
_SLACK = 0.01  # of that range, by which a value may miss it: the year 2006, for documents from 6 January on


@dataclass(frozen=True)
class Grid:
    """Every combination of the chosen values: `points` by column, and `batch` by the `variables` that they set."""

    points: list[dict[str, Any]]
    variables: list[int]
    batch: pa.RecordBatch


def chosen_values(at: At | None, covariates: Sequence[Covariate]) -> dict[str, list[Any] | None]:
    """By the column's own name. None stands for all its levels, or its whole range."""
    given = at if isinstance(at, Mapping) else dict.fromkeys([at] if isinstance(at, str) else at or ())
    names = {loosely(each.field.name): each.field.name for each in covariates}
    chosen: dict[str, list[Any] | None] = {}
    for column, values in given.items():
        if loosely(str(column)) not in names:
            raise UserError(
                f"at (--at) names {column!r}, which the formula does not. Add it, or choose another column."
            )
        is_several = isinstance(values, Iterable) and not isinstance(values, str)
        chosen[names[loosely(column)]] = None if values is None else list(values) if is_several else [values]
    return chosen


def grid_of(chosen: Mapping[str, list[Any] | None], design: Design, covariates: Sequence[Covariate]) -> Grid:
    axes: dict[str, list[Any]] = {}
    variables = [at for at, each in enumerate(covariates) if each.field.name in chosen]
    for column, values in chosen.items():
        own = [at for at in variables if covariates[at].field.name == column]
        if len({covariates[at].kind for at in own}) > 1:
            raise UserError(f"The formula has {column!r} both as a factor and as a number. Keep one, to use --at.")
        basis = design.bases[own[0]]
        every = basis.levels or np.linspace(basis.low, basis.high, _STEPS).tolist()
        axes[column] = list(dict.fromkeys(_value(value, basis, covariates[own[0]]) for value in values or every))
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise UserError(
            f"at (--at) asks for {count:,} predictions, and the most is {MOST_POINTS}. Choose fewer values."
        )
    points = [dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())] if axes else []
    columns = {f"v{at}": [point[covariates[at].field.name] for point in points] for at in variables}
    return Grid(points, variables, pa.RecordBatch.from_pydict(columns))


def _value(given: Any, basis: Basis, covariate: Covariate) -> str | float:
    if basis.levels:
        return level_named(given, basis.levels, covariate.field.name)
    try:
        number = float(given)
    except (TypeError, ValueError):
        number = covariate.years(str(given)) if covariate.kind == "time" else math.nan
    slack = _SLACK * (basis.high - basis.low)
    if not basis.low - slack <= number <= basis.high + slack:
        raise UserError(
            f"{covariate.field.name!r} runs from {basis.low:g} to {basis.high:g}, and {given!r} is not in that range. "
            "Give at (--at) a value that is."
        )
    return min(max(number, basis.low), basis.high)
