"""pandas stores a period in Arrow and Parquet as a count from 1970, with its unit in the field's metadata."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import numpy as np
import pyarrow as pa

from sddm_spark import periods
from sddm_spark.engines.base import Batches
from sddm_spark.inputs import arrays

_EXTENSION = "pandas.period"
_LABELLED = ("Y", "A", "Q", "W")  # as dates, these would be taken for days, and be counted by the month
_NUMPY_UNITS = {"M": "M", "D": "D", "H": "h", "T": "m", "S": "s", "L": "ms", "U": "us", "N": "ns", "min": "m"}
_NUMPY_UNITS |= {unit: unit for unit in ("h", "s", "ms", "us", "ns")}
_WEEK_ENDS = ("THU", "FRI", "SAT", "SUN", "MON", "TUE", "WED")
_FIRST_THURSDAY = date(1970, 1, 1)


def frequencies_in(fields: Iterable[pa.Field]) -> dict[str, str]:
    """For each column of periods, their frequency, such as `M` or `Q-DEC`."""
    return {field.name: frequency for field in fields if (frequency := _frequency(field))}


def _frequency(field: pa.Field) -> str | None:
    """Arrow knows the type only once pandas has told it."""
    metadata = field.metadata or {}
    if getattr(field.type, "extension_name", None) == _EXTENSION:
        frequency = field.type.freq
    elif metadata.get(b"ARROW:extension:name") == _EXTENSION.encode():
        frequency = json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    else:
        return None
    return frequency if _unit(frequency) in (*_LABELLED, *_NUMPY_UNITS) else None


def schema_with_times(schema: pa.Schema, frequencies: Mapping[str, str]) -> pa.Schema:
    kinds = {
        name: pa.string() if _unit(each) in _LABELLED else pa.timestamp("us") for name, each in frequencies.items()
    }
    return pa.schema([pa.field(field.name, kinds[field.name]) if field.name in kinds else field for field in schema])


def with_times(frequencies: Mapping[str, str], batches: Iterable[pa.RecordBatch]) -> Batches:
    """With the labels of years, quarters and weeks, and the starts of other periods, in the columns that are named."""
    for batch in batches:
        named = zip(batch.schema.names, batch.columns, strict=True)
        columns = [_times(column, frequencies[name]) if name in frequencies else column for name, column in named]
        yield pa.RecordBatch.from_arrays(columns, batch.schema.names)


def _times(column: pa.Array, frequency: str) -> pa.Array:
    ordinals = column.storage if isinstance(column, pa.ExtensionArray) else column
    if _unit(frequency) in _LABELLED:
        return arrays.by_distinct(ordinals, lambda ordinal: _label(ordinal, frequency))
    starts = arrays.numbers(ordinals, np.int64).astype(f"datetime64[{_NUMPY_UNITS[_unit(frequency)]}]")
    return pa.array(starts.astype("datetime64[us]"), mask=arrays.flags(ordinals.is_null()))


def _label(ordinal: int, frequency: str) -> str:
    if _unit(frequency) == "Q":
        return f"{1970 + ordinal // 4:04d}-Q{ordinal % 4 + 1}"
    if _unit(frequency) != "W":
        return f"{1970 + ordinal:04d}"
    # A week is labelled as the ISO week in which its middle day lies.
    ends_after_thursday = _WEEK_ENDS.index(frequency.partition("-")[2] or "SUN")
    last_day = _FIRST_THURSDAY + timedelta(7 * (ordinal - 1) + ends_after_thursday + 7 * (ends_after_thursday < 3))
    return periods.period_of(last_day - timedelta(3), "week")


def _unit(frequency: str) -> str:
    return frequency.partition("-")[0].lstrip("0123456789")
