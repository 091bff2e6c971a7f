"""Read a formula. formulaic parses it and codes its factors, but is never given the user's text to evaluate."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from formulaic import Formula, model_matrix
from formulaic.errors import FormulaicError

from sddm_spark.errors import UserError

SPLINE_DEGREE, _USUAL_DF = 3, 5
_LONGEST = 2000  # characters
_EXAMPLE = 'such as "party + s(date)"'
_ARGUMENTS = {"C": "ref", "s": "df", "bs": "df", "log": None}  # the one that each function may have after its column


@dataclass(frozen=True)
class Variable:
    """A column as a formula uses it. `function` is `C`, `s`, `log`, or None for the column as it is."""

    column: str
    function: str | None = None
    ref: str | None = None
    df: int = _USUAL_DF

    @property
    def name(self) -> str:
        return f"{self.function}({self.column})" if self.function in ("s", "log") else self.column


@dataclass(frozen=True)
class Terms:
    """Each term is the positions of the variables that it multiplies. The intercept has none."""

    variables: list[Variable]
    terms: list[tuple[int, ...]]

    def coded(self, levels: Sequence[int | None]) -> list[list[dict[int, int | None]]]:
        """Each term's columns under treatment coding, given each variable's number of levels, or None for a number.

        A column has, for each variable that it multiplies, a level, or None for a number.
        """
        frame = pd.DataFrame(
            {f"v{at}": pd.Categorical([0], range(count)) if count else [0.0] for at, count in enumerate(levels)}
        )
        written = [":".join(f"v{at}" for at in term) or "1" for term in self.terms]
        spec = model_matrix(" + ".join(["0", *written]), frame, context={}).model_spec
        parts = re.compile(r"v(\d+)(?:\[(?:T\.)?(\d+)\])?")
        return [
            [{int(at): int(level) if level else None for at, level in parts.findall(name)} for name in term.columns]
            for term in spec.structure
        ]


def parse(formula: str) -> Terms:
    if not isinstance(formula, str) or len(formula) > _LONGEST:
        raise UserError(f"The formula must be a text of at most {_LONGEST:,} characters, {_EXAMPLE}.")
    if re.search(r"\w\s*(\^|\*\*)", re.sub(r"`[^`]*`|'[^']*'|\"[^\"]*\"", "_", formula)):
        raise UserError("In a formula, a column's power is only the column itself. For a curve, write s(column).")
    try:
        parsed = Formula(formula.strip().removeprefix("~"))
    except (FormulaicError, SyntaxError, ValueError, KeyError, AttributeError, RecursionError) as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        raise UserError(
            f"The formula cannot be read: {reason}. Write one {_EXAMPLE}, with `backticks` round a name with spaces."
        ) from None
    terms = [] if hasattr(parsed, "rhs") else list(parsed)
    if hasattr(parsed, "rhs") or not all(hasattr(term, "factors") for term in terms):
        raise UserError(f"The formula has several parts. The outcome is each topic's share, so write one {_EXAMPLE}.")
    variables: dict[Variable, int] = {}
    positions = []
    for term in terms:
        own = [_variable(each.expr, each.eval_method.value) for each in term.factors if each.expr != "1"]
        positions.append(tuple(variables.setdefault(variable, len(variables)) for variable in own))
    if not variables:
        raise UserError(f"The formula names no column. Write one {_EXAMPLE}.")
    return Terms(list(variables), positions)


def _variable(text: str, kind: str) -> Variable:
    if kind == "lookup":
        return Variable(text)
    quoted = re.search(r"`([^`]*)`", text)
    try:
        call = ast.parse(text.replace(quoted[0], "_", 1) if quoted else text, mode="eval").body
    except SyntaxError:
        raise _not_allowed(text) from None
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.func.id in _ARGUMENTS):
        raise _not_allowed(text)
    function, keyword = call.func.id, _ARGUMENTS[call.func.id]
    arguments = [*call.args[1:], *(each.value for each in call.keywords)]
    values = [each.value for each in arguments if isinstance(each, ast.Constant)]
    has_column = call.args and re.fullmatch(r"[\w.]+", column := ast.unparse(call.args[0]))
    is_plain = len(values) == len(arguments) <= bool(keyword) and all(each.arg == keyword for each in call.keywords)
    if not (has_column and is_plain):
        raise _not_allowed(text)
    column = quoted[1] if quoted else column
    if keyword == "df":
        df = values[0] if values else _USUAL_DF
        if not isinstance(df, int) or df < SPLINE_DEGREE:
            raise UserError(f"In {text}, df must be a whole number of at least {SPLINE_DEGREE}. Try df={_USUAL_DF}.")
        return Variable(column, "s", df=df)
    return Variable(column, function, ref=str(values[0]) if values else None)


def _not_allowed(text: str) -> UserError:
    return UserError(
        f"A formula cannot hold {text[:80]!r}. It takes columns, C(column), C(column, ref='level'), s(column, df=5) "
        "and log(column). Compute anything else as a column of the input."
    )
