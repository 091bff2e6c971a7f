"""The user's table as documents: a period, a group, an id and content for each, or the cause of its loss."""

import functools

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import filtered
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import optional_field, top_level, wrong_type
from sddm_spark.inputs.content import ContentColumns
from sddm_spark.inputs.groups import group_field, groups_of
from sddm_spark.inputs.ids import ids_of
from sddm_spark.inputs.times.labels import TimeColumn
from sddm_spark.inputs.times.pushdown import unwanted_ranges
from sddm_spark.inputs.vectors import VECTOR, vector_field, vectors_of
from sddm_spark.settings import Settings


class BatchReader:
    """Reads batches of a table row for row, and needs nothing of the table but its schema.

    Args:
        schema: the table's.
        settings: resolved settings. If `time_col` is None, every period is null.

    Attributes:
        columns: the table's columns that `read` needs.
        schema: `period`, `content` and `drop`, which is why the content is of no use; and `vector`, if there is
            an `embedding_col`.

    Example:
        >>> batch = pa.RecordBatch.from_pydict({"year": [2017], "text": ["Some words"]})
        >>> BatchReader(batch.schema, Settings(text_col="text", time_col="year", period="year")).read(batch).to_pylist()
        [{'period': '2017', 'content': 'Some words', 'drop': None}]
    """

    def __init__(self, schema: pa.Schema, settings: Settings) -> None:
        self._content = ContentColumns(schema, settings)
        self._time = TimeColumn(schema, settings) if settings.time_col else None
        self._vector = vector_field(schema, settings)
        self.columns = top_level([*self._content.fields, self._time.field if self._time else None, self._vector])
        fields = [("period", pa.string()), ("content", self._content.type), ("drop", pa.string())]
        self.schema = pa.schema(fields + [("vector", VECTOR)] * bool(self._vector))

    def read(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        period = self._time.read(batch)[0] if self._time else pa.nulls(len(batch), pa.string())
        vectors = [vectors_of(self._vector.of(batch))] if self._vector else []
        return pa.record_batch([period, *self._content.read(batch), *vectors], schema=self.schema)


class DocumentReader:
    """Reads batches of a table as the rows of `documents`."""

    def __init__(self, schema: pa.Schema, settings: Settings, with_links: bool = False) -> None:
        self.content = ContentColumns(schema, settings)
        self.time = TimeColumn(schema, settings)
        self.group = group_field(schema, settings)
        self.id = optional_field(schema, "id_col", settings)
        self.source = optional_field(schema, "source_col", settings)
        if self.source and self.source.kind in ("array", "map", "struct", "vector"):
            raise wrong_type(schema, self.source, "source_col", "one name or number for each row")
        self.link = optional_field(schema, "link_col", settings) if with_links else None
        if self.link and self.link.kind != "string":
            raise wrong_type(schema, self.link, "link_col", "addresses such as https://example.org/1")
        self.vector = vector_field(schema, settings)
        others = self.time.field, self.group, self.id, self.source, self.link, self.vector
        self.columns = top_level([*self.content.fields, *others])
        names = [(name, pa.string()) for name in ("period", "group", "id")]
        fields = [*names, ("content", self.content.type), ("drop", pa.string())]
        optional = [(name, pa.string()) for name, field in (("source", self.source), ("link", self.link)) if field]
        self.schema = pa.schema(fields + optional + [("vector", VECTOR)] * bool(self.vector))

    def read(self, first: str | None, last: str | None, batches: Batches) -> Batches:
        for batch in batches:
            period, undated = self.time.read(batch)
            for bound, is_within in ((first, pc.greater_equal), (last, pc.less_equal)):
                if bound is not None and not arrays.flags(wanted := is_within(period, bound).fill_null(True)).all():
                    batch, period, undated = filtered(batch, wanted), period.filter(wanted), undated.filter(wanted)
            if len(batch):
                yield self._documents(batch, period, undated)

    def with_ids(self, ids: list[str], batches: Batches) -> Batches:
        """The table's rows that have one of these ids, or none."""
        wanted = pa.array([*ids, None], pa.string())
        for batch in batches:
            yield filtered(batch, pc.is_in(ids_of(batch, self.id), wanted))

    def _documents(self, batch: pa.RecordBatch, period: pa.Array, undated: pa.Array) -> pa.RecordBatch:
        content, fault = self.content.read(batch)
        optional = [ids_of(batch, field) for field in (self.source, self.link) if field]
        optional += [vectors_of(self.vector.of(batch))] if self.vector else []
        group, rows = groups_of(batch, self.group)
        columns = [period, undated, ids_of(batch, self.id), content, fault, *optional]
        period, undated, ids, content, fault, *optional = columns if rows is None else (c.take(rows) for c in columns)
        drop = pc.coalesce(undated, pc.if_else(group.is_null(), "null_group", fault))
        return pa.record_batch([period, group, ids, content, drop, *optional], schema=self.schema)


def documents(
    table: Rows,
    settings: Settings,
    *,
    first: str | None = None,
    last: str | None = None,
    with_links: bool = False,
    ids: list[str] | None = None,
) -> Rows:
    """Columns `period`, `group`, `id`, `content`, `drop`, and perhaps `source` and `vector`, from `first` to `last`.

    A row in several groups comes once for each. Rows with no period come whatever the bounds, except for
    impossible dates that sort among the unwanted ones, such as "2017-02-30"; `count_rows` counts those too.
    A row whose `drop` is set keeps its content, which may be of any size, for the sake of the fingerprint.
    `with_links` adds `link`, if there is a `link_col`. With `ids`, a row that has another id is left out.
    """
    reader = DocumentReader(table.schema, settings, with_links)
    time = reader.time.field
    if time and len(time.path) == 1 and (ranges := unwanted_ranges(time, settings, first, last)):
        table = table.skipping(time.name, ranges)
    table = table.select(reader.columns)
    if ids is not None:
        table = table.map(functools.partial(reader.with_ids, ids), table.schema)
    return table.map(functools.partial(reader.read, first, last), reader.schema)
