"""The documents' own vectors, from arrays, from Spark ML's vectors, or from text such as "[0.1, 0.2]"."""

import numpy as np
import pyarrow as pa

from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field, field_named, kind_of, member_of, wrong_type
from sddm_spark.inputs.content import entries
from sddm_spark.settings import Settings

VECTOR = pa.list_(pa.float32())


def vector_field(schema: pa.Schema, settings: Settings) -> Field | None:
    if settings.embedding_col is None:
        return None
    field = field_named(schema, settings.embedding_col, "embedding_col")
    is_array = field.kind == "array" and kind_of(field.type.value_type) == "number"
    if not is_array and field.kind not in ("vector", "string"):
        raise wrong_type(schema, field, "embedding_col", "vectors")
    return field


def vectors_of(values: pa.Array) -> pa.Array:
    """Lists of float32. A missing number is NaN, and text that is no list of numbers is null."""
    null = arrays.flags(values.is_null())
    if kind_of(values.type) == "string":
        return pa.array([_parsed(text) for text in arrays.python_values(values)], VECTOR)
    if kind_of(values.type) == "array":
        numbers, rows = arrays.items(values)
        return arrays.lists_of(pa.array(arrays.numbers(numbers, np.float32, np.nan)), rows, null)
    places, weights, rows = entries(values)
    sizes = np.maximum(arrays.numbers(member_of(values, "size"), np.int64), np.bincount(rows, minlength=len(null)))
    dense = np.zeros(sizes.sum(), np.float32)
    dense[(np.cumsum(sizes) - sizes)[rows] + places.to_numpy()] = weights
    return arrays.lists_of(pa.array(dense), np.repeat(np.arange(len(null)), sizes), null)


def _parsed(text: str | None) -> np.ndarray | None:
    """JSON's spelling, or NumPy's, which has no commas."""
    try:
        numbers = np.array((text or "").strip().strip("[]()").replace(",", " ").split(), np.float32)
    except ValueError:
        return None
    return numbers if len(numbers) else None
