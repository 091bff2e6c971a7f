"""What either engine reads of a pyarrow dataset: some columns, of the rows that may be wanted."""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.fragments import batches_of

TASK_BYTES = 256 << 20  # of Parquet before compression, which is about what Spark would give a task


@dataclass(frozen=True)
class Scan:
    dataset: Any
    columns: list[str] | None = None
    condition: Any = None

    @property
    def fragments(self) -> list[Any]:
        """The files that may have wanted rows."""
        return list(self.dataset.get_fragments(self.condition))

    @property
    def reader(self) -> Callable[[Iterable[Any]], Iterator[pa.RecordBatch]]:
        """From fragments to their rows. It pickles without the list of files."""
        return functools.partial(_read, self.dataset.schema, self.columns, self.condition)

    def has(self, schema: pa.Schema) -> bool:
        """Whether the files hold these columns in these types, but for how their values are laid out."""
        own = {field.name: _widest(field.type) for field in self.dataset.schema}
        return all(own.get(field.name) == _widest(field.type) for field in schema)

    def skipping(self, column: str, ranges: Sequence[tuple[Any, Any]]) -> "Scan":
        """As `Rows.skipping`."""
        field, kind = pc.field(column), self.dataset.schema.field(column).type
        conditions = [] if self.condition is None else [self.condition]
        for low, high in ranges:
            wanted = field.is_null()
            try:
                wanted = wanted if low is None else wanted | (field < pa.scalar(low, kind))
                wanted = wanted if high is None else wanted | (field >= pa.scalar(high, kind))
            except (pa.ArrowException, OverflowError, TypeError):  # an end that the column's type cannot hold
                continue
            conditions.append(wanted)
        return replace(self, condition=functools.reduce(operator.and_, conditions)) if conditions else self

    def portions(self, tasks: int) -> list[list[Any]]:
        """The row groups of Parquet files in runs of about equal size: a multiple of `tasks`, if there are enough."""
        files = self.fragments
        if self.condition is not None:
            files = [file.subset(self.condition, self.dataset.schema) for file in files]
        total = sum(group.total_byte_size for file in files for group in file.row_groups) + 1
        count, before = tasks * math.ceil(total / (tasks * TASK_BYTES)), 0
        portions = defaultdict(list)
        for file in files:
            ids_by_portion = defaultdict(list)
            for group in file.row_groups:
                middle, before = before + group.total_byte_size // 2, before + group.total_byte_size
                ids_by_portion[middle * count // total].append(group.id)
            for portion, ids in ids_by_portion.items():
                portions[portion].append(file.subset(row_group_ids=ids))
        return list(portions.values())


def _widest(kind: pa.DataType) -> pa.DataType:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.int64() if pa.types.is_signed_integer(kind) else pa.large_string() if kind == pa.string() else kind


def _read(
    schema: pa.Schema, columns: list[str] | None, condition: Any, fragments: Iterable[Any]
) -> Iterator[pa.RecordBatch]:
    for fragment in fragments:
        yield from batches_of(fragment, schema, columns, condition)
