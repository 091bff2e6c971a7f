"""Ids, and other values that name something, as text.

A model's fingerprints are hashes of this text, so it must stay as Spark's casts spelled it in models of format 1.
"""

import math
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field, kind_of


def ids_of(batch: pa.RecordBatch, field: Field | None) -> pa.Array:
    if field is None:
        return pa.nulls(len(batch), pa.string())
    values = field.of(batch)
    if field.kind == "string":  # as written, so that it can be looked up in the input
        trimmed = pc.ascii_trim(values, " ")
        return pc.if_else(pc.equal(trimmed, ""), None, trimmed)
    if field.kind == "binary":
        return arrays.by_distinct(values, lambda value: value.hex().upper())
    if field.kind == "timestamp":
        values = values.cast(pa.timestamp("us", field.type.tz), safe=False)
        return value_names(values.cast(pa.int64()) if field.type.tz else values)
    return value_names(values)


def value_names(values: pa.Array) -> pa.Array:
    """Values of any type but text. A whole number has no decimal point, and NaN is null."""
    if pa.types.is_integer(values.type) or kind_of(values.type) in ("boolean", "date"):
        return values.cast(pa.string())
    if pa.types.is_floating(values.type):
        width = np.float64 if pa.types.is_float64(values.type) else np.float32
        return arrays.by_distinct(values.cast(pa.from_numpy_dtype(width)), lambda value: _float_name(width(value)))
    return pa.array([None if value is None else _spelled(value) for value in values.to_pylist()], pa.string())


def _float_name(number: np.floating) -> str | None:
    if math.isnan(number):
        return None
    return str(int(number)) if abs(number) < 2**63 and number == int(number) else _as_java(number)


def _as_java(number: np.floating) -> str:
    if not math.isfinite(number):
        return {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}[str(number)]
    if number == 0 or 1e-3 <= abs(number) < 1e7:
        return np.format_float_positional(number, trim="0")
    return np.format_float_scientific(number, trim="0", exp_digits=1).replace("e+", "e").upper()


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelled, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(map(_spelled, value.values())) + "}"
    if isinstance(value, float):
        return _as_java(np.float64(value))
    if isinstance(value, datetime):
        return str(value).rstrip("0") if value.microsecond else str(value)
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
