"""Each row's groups, the same whether a file kept one as 7, 7.0 or " 7"."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import SPACES, Field, kind_of, optional_field, wrong_type
from sddm_spark.inputs.ids import value_names
from sddm_spark.progress import log
from sddm_spark.settings import Settings

ONLY_GROUP = "all"
MAX_GROUPS = 10_000
_TIME_LIKE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d:\d\d:\d\d")
_NAMEABLE = ("string", "number", "boolean", "date")
_SPACES = re.compile(f"[{SPACES}]+")
_PANDAS_MARKS = re.compile(r"NaN|nan|([0-9]+)\.0")  # how whole numbers with a gap among them are written as text


def group_field(schema: pa.Schema, settings: Settings) -> Field | None:
    field = optional_field(schema, "group_col", settings)
    if field and not holds_groups(field):
        raise wrong_type(schema, field, "group_col", "the names of groups")
    return field


def holds_groups(field: Field) -> bool:
    return (kind_of(field.type.value_type) if field.kind == "array" else field.kind) in _NAMEABLE


def groups_of(batch: pa.RecordBatch, field: Field | None) -> tuple[pa.Array, np.ndarray | None]:
    """A name for each row, null if it has no group.

    A column of arrays gives a row's distinct names in turn, or one null, and with them the row that each is of.
    """
    if field is None:
        return pa.repeat(ONLY_GROUP, len(batch)), None
    if field.kind != "array":
        return _names(field.of(batch)), None
    listed, rows = arrays.items(field.of(batch))
    names = _names(listed)
    found, places = arrays.distinct(names)
    _, firsts = np.unique(rows * (len(found) + 1) + arrays.numbers(places, np.int64, len(found)), return_index=True)
    kept = np.sort(firsts[arrays.flags(names.is_valid())[firsts]])
    ungrouped = np.setdiff1d(np.arange(len(batch)), rows[kept])
    names = pa.concat_arrays([names.take(kept), pa.nulls(len(ungrouped), pa.string())])
    rows = np.concatenate([rows[kept], ungrouped])
    order = np.argsort(rows, kind="stable")
    return names.take(order), rows[order]


def why_not_groups(groups: Collection[str], documents: int) -> str | None:
    """What is wrong with these names, if they seem to be times or ids. In a small corpus they stay under the limit."""
    if len(groups) > MAX_GROUPS:
        return f"has at least {len(groups):,} different values, and the limit is {MAX_GROUPS:,} groups"
    if len(groups) > 50 and 2 * sum(bool(_TIME_LIKE.search(group)) for group in groups) > len(groups):
        return f"has {len(groups):,} different values, such as {min(groups)[:60]!r}"
    if len(groups) > 500 and 2 * len(groups) > documents:
        return f"has {len(groups):,} different values in {documents:,} documents"
    return None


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


def _names(values: pa.Array) -> pa.Array:
    return arrays.by_distinct(values, _tidied) if kind_of(values.type) == "string" else value_names(values)


def _tidied(name: str) -> str | None:
    name = _SPACES.sub(" ", name).strip(" ")
    marked = _PANDAS_MARKS.fullmatch(name)
    return (marked[1] if marked else name) or None
