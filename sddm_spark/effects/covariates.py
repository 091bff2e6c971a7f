"""The input's columns as factors, numbers or times, and its rows' sources."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import NO_COLUMN, SPACES, Field, field_named, has_column, loosely
from sddm_spark.inputs.ids import ids_of
from sddm_spark.inputs.times.kinds import kinds_of
from sddm_spark.inputs.times.labels import time_of, without_clocks
from sddm_spark.progress import log
from sddm_spark.settings import Settings
from sddm_spark.text.hashing import xxhash64

MOST_LEVELS = 100
SOURCE = pa.schema({"source": pa.int64(), "scatter": pa.int32()})
_SCATTER = 4096  # keys among which the rows that have no source are dealt, so that no one task gets them all
_NO_NUMBER = ["na", "n/a", "nan", "null", "none", "."]  # how R, pandas and Stata write a missing one
_DECIMAL = r"^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$"
_EPOCH, _YEAR = date(1970, 1, 1), 365.2425


@dataclass(frozen=True)
class Covariate:
    """A column, and whether it is read as a `factor`, a `number` or a `time`, which is a number of years."""

    field: Field
    kind: str
    settings: Settings

    @property
    def type(self) -> pa.DataType:
        return pa.string() if self.kind == "factor" else pa.float64()

    def read(self, batch: pa.RecordBatch) -> pa.Array:
        """Null where a value is missing, blank or infinite."""
        if self.kind == "factor":
            return arrays.by_distinct(ids_of(batch, self.field), lambda level: level.strip(SPACES) or None)
        values = self.field.of(batch)
        if self.field.kind in ("date", "timestamp"):
            seconds = values.cast(pa.timestamp("s", getattr(values.type, "tz", None)), safe=False).cast(pa.int64())
            numbers = _EPOCH.year + arrays.numbers(seconds, null=np.nan) / (86_400 * _YEAR)
        elif self.kind == "time":
            found, places = arrays.distinct(without_clocks(values, self.settings.time_zone))
            numbers = arrays.numbers(pa.array(map(self.years, found), pa.float64()).take(places), null=np.nan)
        elif self.field.kind == "string":
            written = ids_of(batch, self.field)
            numbers = arrays.numbers(pc.if_else(_is_decimal(written), written, None), null=np.nan)
        else:
            numbers = arrays.numbers(values, null=np.nan)
        return pa.array(numbers, mask=~np.isfinite(numbers))

    def values(self, table: Rows) -> Rows:
        """What `read` gives, as a table of one column."""
        return table.select(self.field.path[:1]).map(self._batches, pa.schema({"value": self.type}))

    def _batches(self, batches: Batches) -> Batches:
        return (pa.RecordBatch.from_arrays([self.read(batch)], ["value"]) for batch in batches)

    def years(self, text: str) -> float:
        """The time that a text spells, or NaN."""
        time = time_of(text, self.settings)
        return math.nan if time is None else _EPOCH.year + (time.day - _EPOCH).days / _YEAR


def plain_field(schema: pa.Schema, name: str, role: str) -> Field:
    """The column, if it has one value a row. `role` is the setting that named it."""
    field = field_named(schema, name, role)
    if field.kind not in ("string", "number", "boolean", "date", "timestamp"):
        raise UserError(f"Column {field.name!r} holds {field.kind} values. Use one with a name or number for each row.")
    return field


def covariate(table: Rows, name: str, function: str | None, settings: Settings) -> Covariate:
    """The column that a formula names, within `function`. Text is looked at, since a CSV file has nothing else."""
    field = plain_field(table.schema, name, "formula")
    kind = {"number": "number", "date": "time", "timestamp": "time"}.get(field.kind, "factor")
    if loosely(field.name) != loosely(settings.time_col or ""):
        settings = settings.replace(time_format=None)
    if function == "C":
        kind = "factor"
    elif field.kind == "string":
        kinds = set(table.select(field.path[:1]).results(partial(_kinds, field, settings)))
        kind = kinds.pop() if len(kinds) == 1 else "factor" if "factor" in kinds or not kinds else "time"
    if kind == "factor" and function in ("s", "log"):
        raise UserError(
            f"{function}() needs numbers or dates, and {field.name!r} has other values. Correct them, or use it bare."
        )
    return Covariate(field, kind, settings)


def _kinds(field: Field, settings: Settings, batches: Batches) -> Iterator[str]:
    """What each batch's text spells. A task stops at the first value that is neither a number nor a time."""
    for batch in batches:
        text = ids_of(batch, field).drop_null()
        is_decimal = _is_decimal(text)
        if arrays.flags(is_decimal).any():
            yield "number"
        others = arrays.distinct(without_clocks(text.filter(pc.invert(is_decimal)), "UTC"))[0]
        if others := [value for value in others if value.lower() not in _NO_NUMBER]:
            if not all(_is_time(value, settings) for value in others):
                yield "factor"
                return
            yield "time"


def _is_time(text: str, settings: Settings) -> bool:
    """Without a format, 10-12 is not one, as it may be a range of ages; nor is 03/04/2020, whose month is unclear."""
    is_clear = re.search(r"\d{4}", text) and kinds_of(text)[0] not in ("dmy", "mdy", "either")
    return bool(settings.time_format or is_clear) and time_of(text, settings) is not None


def _is_decimal(text: pa.Array) -> pa.Array:
    return pc.match_substring_regex(text, _DECIMAL)


def value_counts(values: Rows) -> Counter[Any]:
    """Of a table's one column, which has few distinct values. Null is counted as None."""
    return sum(values.results(_value_counts), Counter())


def _value_counts(batches: Batches) -> Iterator[Counter[Any]]:
    counts: Counter[Any] = Counter()
    for batch in batches:
        counts.update({each["values"]: each["counts"] for each in pc.value_counts(batch.column(0)).to_pylist()})
    yield counts


def source_field(schema: pa.Schema, given: str | None, settings: Settings) -> Field | None:
    """The column `given`, or else the model's source, or else its id. None if each row is a source of its own."""
    if name := given or settings.source_col:
        return None if loosely(name) == NO_COLUMN else plain_field(schema, name, "source_col")
    log.warning(
        "Documents are taken to be independent. If several have one author or speaker, the intervals are too narrow: "
        "name that column with --source-col."
    )
    has_ids = settings.id_col not in (None, NO_COLUMN) and has_column(schema, str(settings.id_col))
    return field_named(schema, settings.id_col, "source_col") if has_ids else None


def sources_of(batch: pa.RecordBatch, field: Field | None) -> list[pa.Array]:
    """The SOURCE columns. `source` is a hash, or null for a row that has none, and so is a source of its own."""
    names = ids_of(batch, field)
    is_null = arrays.flags(names.is_null())
    scatter = np.where(is_null, np.arange(len(batch)) % _SCATTER, 0).astype(np.int32)
    return [pa.array(xxhash64(names), pa.int64(), mask=is_null), pa.array(scatter)]


def source_starts(batch: pa.RecordBatch) -> np.ndarray:
    """Whether each row, of some that are sorted by source, is its source's first in the batch."""
    sources, is_null = arrays.numbers(batch.column("source"), np.int64), arrays.flags(batch.column("source").is_null())
    return np.append(True, (sources[1:] != sources[:-1]) | is_null[1:] | is_null[:-1])
