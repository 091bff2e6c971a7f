"""A document's content, brought to one of four types: text, tokens, counts by word, or counts by position."""

from typing import TYPE_CHECKING

from sddm_spark.inputs.columns import Field, field_for, kind_of, wrong_type
from sddm_spark.inputs.sql import SPACE, case, matches
from sddm_spark.settings import Settings

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_NOT_COUNT = "n < 0 OR n > 2e9 OR n % 1 != 0"  # NaN is greater than any number


def with_content(table: "DataFrame", settings: Settings, kept: list[str]) -> "DataFrame":
    """The `kept` SQL expressions, then `content`, and `drop`: why the content is of no use, or null."""
    from pyspark.sql import functions as F

    field = field_for(table, "text_col", settings)
    raw = F.expr(field.sql)
    raw = F.unwrap_udt(raw) if _is_vector(field) else raw
    narrow = table.select(*map(F.expr, kept), raw.alias("raw"))
    content, faults = content_sql(table, field)
    drop = case([("raw IS NULL", "'null_text'"), *faults])
    return narrow.selectExpr(*narrow.columns[:-1], f"{content} AS content", f"{drop} AS `drop`")


def content_sql(table: "DataFrame", field: Field) -> tuple[str, list[tuple[str, str]]]:
    """SQL for the content of a column that is named `raw`, and the (condition, cause) pairs that spoil it."""
    if field.kind in ("string", "binary"):
        text = "cast(raw AS string)"
        blank = f"ascii({text}) NOT BETWEEN 33 AND 126 AND {matches(text, SPACE + '*+')}"  # spares decoding most texts
        return text, [(blank, "'blank_text'"), (f"{text} IN ('NaN', 'nan')", "'nan_text'")]
    element = kind_of(field.type.elementType) if field.kind == "array" else None
    if element == "string":
        tokens = "array_compact(cast(raw AS array<string>))"
        return tokens, [(f"size({tokens}) = 0", "'blank_text'")]
    if element == "number":
        return _counts(_by_position("raw"), "int")
    if _is_vector(field):
        sparse = "map_from_arrays(raw.indices, raw.values)"
        return _counts(case([("raw.type = 0", sparse)], _by_position("raw.values")), "int")
    if field.kind == "map" and kind_of(field.type.valueType) == "number":
        key = field.type.keyType.typeName()
        if key in ("string", "byte", "short", "integer", "long"):
            return _counts("raw", "string" if key == "string" else "int")
    if field.kind == "struct" and all(kind_of(member.dataType) == "number" for member in field.type):
        return _counts("from_json(to_json(raw), 'map<string,double>')", "string")  # as Spark reads JSON objects
    raise wrong_type(table, field, "text_col", "text, tokens or word counts")


def _is_vector(field: Field) -> bool:
    return type(field.type).__name__ == "VectorUDT"


def _by_position(numbers: str) -> str:
    return f"map_from_entries(filter(transform({numbers}, (n, i) -> struct(i, n)), entry -> entry.n != 0))"


def _counts(numbers: str, key: str) -> tuple[str, list[tuple[str, str]]]:
    spoiled = f"exists(map_values({numbers}), n -> {_NOT_COUNT})"
    if key == "int":
        spoiled += f" OR exists(map_keys({numbers}), n -> {_NOT_COUNT})"
    counts = case([(spoiled, "NULL")], f"cast(map_filter({numbers}, (word, n) -> n > 0) AS map<{key},bigint>)")
    return counts, [(spoiled, "'bad_counts'"), (f"coalesce(array_max(map_values({numbers})), 0) = 0", "'blank_text'")]
