"""Groups and ids as strings, the same whether a file kept them as 7, 7.0 or " 7"."""

from typing import TYPE_CHECKING, Any

from sddm_spark.inputs.columns import kind_of, optional_field, wrong_type
from sddm_spark.inputs.sql import SPACE, case, replaced
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_NAMEABLE = ("string", "number", "boolean", "date")
_PANDAS_MARKS = r"^(?:NaN|nan|(\d+)\.0)$"  # how a column of whole numbers with a gap in it is written as text


def group_sql(table: "DataFrame", settings: Settings) -> tuple[str, bool]:
    """SQL for each row's group, null if it has none; and whether that is an array of distinct groups."""
    field = optional_field(table, "group_col", settings)
    if field is None:
        return "'all'", False
    if field.kind == "array" and kind_of(field.type.elementType) in _NAMEABLE:
        return f"array_distinct(array_compact(transform({field.sql}, g -> {_name('g', field.type.elementType)})))", True
    if field.kind not in _NAMEABLE:
        raise wrong_type(table, field, "group_col", "the names of groups")
    return _name(field.sql, field.type), False


def id_sql(table: "DataFrame", settings: Settings) -> str:
    field = optional_field(table, "id_col", settings)
    if field is None:
        return "cast(NULL AS string)"
    if field.kind == "timestamp":  # as a string it would depend on the session's zone
        return f"cast(unix_micros({field.sql}) AS string)"
    if field.kind == "string":  # as written, so that it can be looked up in the input
        return f"nullif(trim(cast({field.sql} AS string)), '')"
    return f"hex({field.sql})" if field.kind == "binary" else _name(field.sql, field.type)


def _name(value: str, spark_type: Any) -> str:
    text = f"cast({value} AS string)"
    if spark_type.typeName() in ("float", "double"):
        whole = f"try_cast({value} AS bigint)"
        return case([(f"isnan({value})", "NULL"), (f"{value} = {whole}", f"cast({whole} AS string)")], text)
    if kind_of(spark_type) == "string":
        tidy = f"trim({replaced(text, SPACE + '+', ' ')})"
        return f"nullif({replaced(tidy, _PANDAS_MARKS, '$1')}, '')"
    return text
