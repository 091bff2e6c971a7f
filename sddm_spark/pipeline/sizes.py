"""How many documents each group has in each period, and how many were dropped."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.engines.batches import merged

_KEYS = ["period", "group", "drop"]
_TOTALS = {"documents": "sum", "bytes": "sum", "key": "min", "mark": "sum"}
_SCHEMA = pa.schema({**dict.fromkeys(_KEYS, pa.string()), **dict.fromkeys(_TOTALS, pa.int64())})
_MANY_PARTITIONS = 10_000  # the driver then cannot take every task's count of each


class Cell(NamedTuple):
    """The usable documents of one group in one period."""

    documents: int
    bytes: int
    lowest_key: int


@dataclass
class PeriodSize:
    cells: dict[str, Cell] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    fingerprint: int = 0

    @property
    def used(self) -> int:
        return sum(cell.documents for cell in self.cells.values())

    @property
    def read(self) -> int:
        return self.used + self.dropped.total()


def count_documents(corpus: Rows, partitions: int) -> dict[str, PeriodSize]:
    """Each period's counts, in order of period and group. `partitions` is about how many there will be."""
    counts = corpus.select([*_KEYS, "bytes", "key", "mark"]).map(_each_document, _SCHEMA).map(_added_up, _SCHEMA)
    if partitions > _MANY_PARTITIONS:
        counts = counts.gathered(["period"]).map(_added_up, _SCHEMA)
    rows = [row for batch in _added_up(counts.collect().to_batches()) for row in batch.to_pylist()]
    sizes: dict[str, PeriodSize] = {}
    for row in sorted(rows, key=lambda row: [row[name] or "" for name in _KEYS]):
        size = sizes.setdefault(row["period"], PeriodSize())
        size.fingerprint += row["mark"]
        if row["drop"] is None:
            size.cells[row["group"]] = Cell(row["documents"], row["bytes"], row["key"])
        else:
            size.dropped[row["drop"]] += row["documents"]
    return sizes


def _each_document(batches: Batches) -> Batches:
    for batch in batches:
        numbers = [pc.is_valid(batch["key"]), batch["bytes"], batch["key"], batch["mark"]]
        columns = [*(batch[name] for name in _KEYS), *(column.cast(pa.int64()) for column in numbers)]
        yield pa.RecordBatch.from_arrays(columns, schema=_SCHEMA)


def _added_up(batches: Iterable[pa.RecordBatch]) -> list[pa.RecordBatch]:
    totals: list[pa.RecordBatch] = []
    for batch in merged(batches):
        groups = pa.Table.from_batches([*totals, batch]).group_by(_KEYS, use_threads=False)
        table = groups.aggregate(list(_TOTALS.items())).select([*_KEYS, *map("_".join, _TOTALS.items())])
        totals = table.rename_columns(_SCHEMA.names).cast(_SCHEMA).to_batches()
    return totals
