"""Between Arrow and the kinds of table that users have. Neither pandas nor Polars is imported unless it is in use."""

import os
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa

from sddm_spark.errors import UserError

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["spark", "pandas", "polars", "arrow", "path"]


def kind_of(documents: Any) -> Kind:
    if isinstance(documents, (str, os.PathLike)):
        return "path"
    if hasattr(type(documents), "sparkSession"):
        return "spark"
    ancestors = {(each.__module__.partition(".")[0], each.__name__) for each in type(documents).__mro__}
    if ("pandas", "DataFrame") in ancestors:
        return "pandas"
    if ancestors & {("polars", "DataFrame"), ("polars", "LazyFrame")}:
        return "polars"
    if isinstance(documents, (pa.Table, pa.RecordBatch)):
        return "arrow"
    raise UserError(
        f"The documents must be a Spark, pandas or Polars DataFrame, an Arrow table or a path, not a "
        f"{type(documents).__name__}. Make one with a column of text and one of times, as pandas.DataFrame does."
    )


def to_arrow(documents: Any) -> pa.Table:
    """A table in memory, as Arrow. The levels of a pandas index that have names become columns."""
    kind = kind_of(documents)
    if kind == "polars":
        return documents.lazy().collect().to_arrow()
    if kind == "arrow":
        return documents if isinstance(documents, pa.Table) else pa.Table.from_batches([documents])
    levels = [name for name in documents.index.names if name is not None and name not in documents.columns]
    columns = [*documents.items(), *((name, documents.index.get_level_values(name).to_series()) for name in levels)]
    return pa.Table.from_arrays([_column(values) for _, values in columns], [str(name) for name, _ in columns])


def from_arrow(table: pa.Table, kind: Kind) -> Any:
    """For a path, pandas."""
    if kind == "arrow":
        return table
    if kind == "polars":
        import polars

        return polars.from_arrow(table)
    return table.to_pandas(maps_as_pydicts="strict")


def with_columns(documents: Any, added: pa.Table) -> Any:
    """A copy of a table in memory, with its own types and index, and these columns after its own."""
    kind = kind_of(documents)
    if kind == "pandas":
        return documents.assign(**{name: values.array for name, values in from_arrow(added, kind).items()})
    if kind == "polars":
        return documents.with_columns(from_arrow(added, kind).get_columns())
    table = to_arrow(documents)
    return pa.Table.from_arrays([*table.columns, *added.columns], table.column_names + added.column_names)


def _column(values: "pd.Series") -> pa.Array:
    """What Arrow has no type for, such as a mixture of numbers and text, becomes text."""
    if str(values.dtype).startswith("period["):
        values = values.dt.start_time
    try:
        if values.dtype == object and isinstance(next(iter(values.dropna()), None), dict):
            return _counts_or_records(values)
        column = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
        texts = [str(value).encode(errors="replace").decode() for value in values]
        return pa.array(texts, pa.string(), mask=values.isna().to_numpy())
    return column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column


def _counts_or_records(values: "pd.Series") -> pa.Array:
    """Dicts of whole numbers whose keys vary are word counts, which Arrow would take for records of many fields."""
    first = values.dropna().head(100).tolist()
    are_counts = all(isinstance(row, dict) and all(isinstance(count, int) for count in row.values()) for row in first)
    if not are_counts or len({frozenset(row) for row in first}) == 1:
        return pa.array(values, from_pandas=True)
    key = pa.array([key for row in first for key in row]).type
    rows = [list(row.items()) if isinstance(row, dict) else None for row in values]
    return pa.array(rows, pa.map_(key, pa.int64()))
