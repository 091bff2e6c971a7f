"""Write and read one Parquet file with pyarrow, cheaply."""

from collections.abc import Collection, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from sddm_spark.store.base import SCHEMAS, Query, conform, pieces

ROW_GROUP_BYTES = 4 << 20  # the least that is read to get one period


def write_file(rows: pa.Table, file: BinaryIO) -> None:
    """Dictionaries and statistics are what costs time on long lists and bytes, so only the other columns get them."""
    keys = [field.name for field in rows.schema if not pa.types.is_nested(field.type) and field.type != pa.binary()]
    with pq.ParquetWriter(
        file, rows.schema, use_dictionary=keys, write_statistics=keys, compression="snappy", store_schema=False
    ) as writer:
        for piece in pieces(rows, ROW_GROUP_BYTES):
            if len(piece):
                writer.write_table(piece)


def read_file(path: Path, name: str, query: Query) -> Iterator[pa.Table]:
    """The wanted rows, skipping the row groups whose statistics rule them out."""
    schema = query.schema(name)
    columns = list({*schema.names, *({"period", "topic_id"} & set(SCHEMAS[name].names))})
    with pq.ParquetFile(path) as file:
        for index in range(file.num_row_groups):
            if _may_match(file.metadata.row_group(index), query):
                rows = file.read_row_group(index, columns)
                if "period" in rows.column_names:
                    periods = rows["period"].unique().to_pylist()
                    rows = _keep(rows, "period", {p for p in periods if isinstance(p, str) and query.admits(p, p)})
                if query.topic_ids is not None:
                    rows = _keep(rows, "topic_id", set(query.topic_ids))
                yield conform(rows, schema)


def _may_match(group: pq.RowGroupMetaData, query: Query) -> bool:
    for column in map(group.column, range(group.num_columns)):
        if column.path_in_schema == "period" and column.is_stats_set and column.statistics.has_min_max:
            return query.admits(str(column.statistics.min), str(column.statistics.max))
    return True


def _keep(rows: pa.Table, column: str, wanted: Collection[Any]) -> pa.Table:
    """Filter by slicing: making an Arrow array of the wanted values would import pandas."""
    kept, start = [rows.slice(0, 0)], 0
    for keep, run in groupby(rows[column].to_pylist(), wanted.__contains__):
        length = len(list(run))
        if keep:
            kept.append(rows.slice(start, length))
        start += length
    return rows if sum(map(len, kept)) == len(rows) else pa.concat_tables(kept).combine_chunks()
