"""Groups and ids as strings, the same whether a file kept them as 7, 7.0 or " 7"."""

import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sddm_spark.inputs.columns import kind_of, optional_field, wrong_type
from sddm_spark.inputs.sql import SPACE, case, replaced
from sddm_spark.progress import log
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


def warn_of_odd_groups(groups: Iterable[str]) -> None:
    """Point out names that were probably meant otherwise. They stay as they are, since "US" need not be "us"."""
    ordered = sorted(groups)
    if listed := [group for group in ordered if group.startswith(("['", '["'))]:
        log.warning("%.60r is text, so it is one group. For several, use an array in JSON or Parquet.", listed[0])
    first: dict[str, str] = {}
    for group in ordered:
        twin = first.setdefault(unicodedata.normalize("NFKC", group.casefold()).rstrip("."), group)
        if twin != group:
            log.warning("%.60r and %.60r are different groups. If they are one, spell them alike.", twin, group)
            break


def composed(value: Any) -> Any:
    """A group's name, or a list of them, with its accents composed. macOS stores them apart."""
    if isinstance(value, list):
        return list(map(composed, value))
    return unicodedata.normalize("NFC", value) if isinstance(value, str) else value


def _name(value: str, spark_type: Any) -> str:
    text = f"cast({value} AS string)"
    if spark_type.typeName() in ("float", "double"):
        whole = f"try_cast({value} AS bigint)"
        return case([(f"isnan({value})", "NULL"), (f"{value} = {whole}", f"cast({whole} AS string)")], text)
    if kind_of(spark_type) == "string":
        tidy = f"trim({replaced(text, SPACE + '+', ' ')})"
        return f"nullif({replaced(tidy, _PANDAS_MARKS, '$1')}, '')"
    return text
