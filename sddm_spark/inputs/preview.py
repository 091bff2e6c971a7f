"""A few rows as the user wrote them, beside what was made of them."""

import functools
import itertools
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import Field
from sddm_spark.inputs.reading import DocumentReader
from sddm_spark.inputs.times.labels import TimeColumn
from sddm_spark.settings import Settings

_SHOWN, _CHOSEN_FROM, _EXCERPT = 5, 50, 60


def sample_rows(table: Rows, settings: Settings) -> list[tuple[str, ...]]:
    """The time as written with its period, the group, and the start of the content, for some early rows."""
    reader = DocumentReader(table.schema, settings)
    found = sorted(table.select(reader.columns).results(functools.partial(_first_rows, reader)))
    return [row for _, row in found[:: max(len(found) // _SHOWN, 1)][:_SHOWN]]


def undated_examples(table: Rows, settings: Settings) -> list[str]:
    """Some of the times that are there, but give no period."""
    time = TimeColumn(table.schema, settings)
    if time.field is None:
        return []
    return sorted(set(table.select(time.field.path[:1]).results(functools.partial(_undated, time, time.field))))


def _first_rows(reader: DocumentReader, batches: Batches) -> Iterator[tuple[str, tuple[str, ...]]]:
    for batch in itertools.islice(filter(len, batches), 1):
        for place in range(0, len(batch), len(batch) // _CHOSEN_FROM + 1):
            row = batch.slice(place, 1)
            documents = next(reader.read(None, None, iter([row])))
            period, content = _shown(documents.column("period")), _shown(documents.column("content"))
            groups = ", ".join(group or "null" for group in documents.column("group").to_pylist())
            dated = [f"{_shown(reader.time.field.of(row))} -> {period}"] if reader.time.field else []
            yield period, (*dated, groups, content)


def _undated(time: TimeColumn, field: Field, batches: Batches) -> Iterator[str]:
    unread = (field.of(batch).filter(pc.not_equal(time.read(batch)[1], "null_time")) for batch in batches)
    values = (found[place:] for found in map(pc.unique, unread) for place in range(len(found)))
    return map(_shown, itertools.islice(values, _CHOSEN_FROM))


def _shown(values: pa.Array) -> str:
    """The start of the first value."""
    try:
        value = arrays.python_values(values[:1])[0]
    except (OverflowError, ValueError):  # a time that Python cannot hold
        value = values[0].value
    return "null" if value is None else " ".join(str(value)[:_EXCERPT].split())
