"""Between Arrow and the kinds of table that users have. Neither pandas nor Polars is imported unless it is in use."""

import os
import re
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pyarrow as pa

from sddm_spark.engines.batches import conformed
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import local_path, local_roots
from sddm_spark.inputs.records.nesting import WORDS_IN_PROSE
from sddm_spark.inputs.times import pandas_periods

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["spark", "pandas", "polars", "arrow", "path"]
_LENGTHS = {"Y": "year", "A": "year", "Q": "quarter", "W": "week"}
_LISTS = (list, tuple, set, frozenset, np.ndarray)


def kind_of(documents: Any) -> Kind:
    if isinstance(documents, (str, os.PathLike)):
        return "path"
    if hasattr(type(documents), "sparkSession"):
        return "spark"
    ancestors = _ancestors(documents)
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


def frame_of_texts(documents: Any) -> "pd.DataFrame | None":
    """Texts that come in no table, as the column `text` of one. None for anything else."""
    if isinstance(documents, str) and _is_sentence(documents):
        raise UserError(
            f"There is no file or folder {documents[:60]!r}. If that is a text, give it in a list or a DataFrame."
        )
    if not isinstance(documents, list | tuple | np.ndarray) and ("pandas", "Series") not in _ancestors(documents):
        return None
    import pandas as pd

    if getattr(documents, "ndim", 1) != 1 or not all(isinstance(text, str) for text in pd.Series(documents).dropna()):
        return None
    return pd.Series(documents, dtype=object).to_frame("text")


def to_arrow(documents: Any, period: str | None = None) -> pa.Table:
    """A table in memory, as Arrow. The levels of a pandas index that have names become columns.

    If the model's `period` is known, pandas's periods of another length stand for their starts.
    """
    kind = kind_of(documents)
    if kind == "polars":
        return documents.lazy().collect().to_arrow()
    if kind == "arrow":
        return _with_times(_as_table(documents))
    levels = [name for name in documents.index.names if name is not None and name not in documents.columns]
    columns = [*documents.items(), *((name, documents.index.get_level_values(name).to_series()) for name in levels)]
    return _with_times(
        pa.table([_column(_as_starts(values, period)) for _, values in columns], [str(name) for name, _ in columns])
    )


def from_arrow(table: pa.Table, kind: Kind) -> Any:
    """For a path, pandas."""
    if kind == "arrow":
        return table
    if kind == "polars":
        import polars

        return polars.from_arrow(table)
    from sddm_spark.model.dicts import DictArray, DictDtype

    frame = table.to_pandas(maps_as_pydicts="strict")
    for field in table.schema:
        if pa.types.is_map(field.type) and table.column_names.count(field.name) == 1:
            frame[field.name] = DictArray(frame[field.name].to_numpy(object, copy=True), DictDtype(field.type))
    return frame


def with_columns(documents: Any, added: pa.Table) -> Any:
    """A copy of a table in memory, with its own types and index, and these columns after its own."""
    kind = kind_of(documents)
    if kind == "pandas":
        return documents.assign(**{name: values.array for name, values in from_arrow(added, kind).items()})
    if kind == "polars":
        return documents.with_columns(from_arrow(added, kind).get_columns())
    table = _as_table(documents)
    return pa.Table.from_arrays([*table.columns, *added.columns], table.column_names + added.column_names)


def _ancestors(value: Any) -> set[tuple[str, str]]:
    return {(each.__module__.partition(".")[0], each.__name__) for each in type(value).__mro__}


def _is_sentence(source: str) -> bool:
    """Whether it has several words, and is neither a file here nor spelled as a URI or a table."""
    path = local_path(source)
    return len(source.split()) > 1 and "`" not in source and path is not None and not local_roots(path)


def _as_table(documents: pa.Table | pa.RecordBatch) -> pa.Table:
    return documents if isinstance(documents, pa.Table) else pa.Table.from_batches([documents])


def _with_times(table: pa.Table) -> pa.Table:
    if not (frequencies := pandas_periods.frequencies_in(table.schema)):
        return table
    schema = pandas_periods.schema_with_times(table.schema, frequencies)
    batches = pandas_periods.with_times(frequencies, table.to_batches())
    return pa.Table.from_batches([conformed(batch, schema) for batch in batches], schema)


def _as_starts(values: "pd.Series", period: str | None) -> "pd.Series":
    own = re.match(r"period\[(\w)", str(values.dtype))
    return values.dt.start_time if own and period and _LENGTHS.get(own[1]) != period else values


def _column(values: "pd.Series") -> pa.Array:
    """What Arrow has no plain type for, such as a bin of `pandas.cut` or a mix of numbers and text, becomes text."""
    if str(values.dtype) == "category" and str(values.cat.categories.dtype).startswith(("period", "interval")):
        values = values.astype(values.cat.categories.dtype if "period" in str(values.cat.categories.dtype) else object)
    try:
        column = _from_objects(values) if isinstance(values.dtype, np.dtype) and values.dtype == object else None
        column = pa.array(values, from_pandas=True) if column is None else column
        column = column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
        if getattr(column.type, "extension_name", None) != "pandas.interval":
            return column
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        pass
    texts = [str(value).encode(errors="replace").decode() for value in values]
    return pa.array(texts, pa.string(), mask=values.isna().to_numpy())


def _from_objects(values: "pd.Series") -> pa.Array | None:
    """A column that has dicts or lists, among which `fillna` may have put "" or 0. None for any other."""
    kinds = set(map(type, values))
    if any(issubclass(kind, dict) for kind in kinds):
        return _counts_or_records(values.map(lambda row: row if isinstance(row, dict) else row or None))
    if any(issubclass(kind, _LISTS) for kind in kinds):
        return pa.array([_items(row) for row in values], from_pandas=True)
    return None


def _items(row: Any) -> Any:
    """Among lists, a few words are one item, such as a group's name, and more are a text that was never split."""
    if isinstance(row, _LISTS):
        return sorted(row) if isinstance(row, set | frozenset) else row
    if not isinstance(row, str) or not row.strip():
        return None
    return [row] if row.count(" ") < WORDS_IN_PROSE else row.split()


def _counts_or_records(values: "pd.Series") -> pa.Array:
    """Dicts of whole numbers whose keys vary are word counts, which Arrow would take for records of many fields."""
    first = values.dropna().head(100).tolist()
    are_counts = all(isinstance(row, dict) and all(isinstance(count, int) for count in row.values()) for row in first)
    if not are_counts or len({frozenset(row) for row in first}) == 1:
        return pa.array(values, from_pandas=True)
    key = pa.array([key for row in first for key in row]).type
    rows = [list(row.items()) if isinstance(row, dict) else None for row in values]
    return pa.array(rows, pa.map_(key, pa.int64()))
