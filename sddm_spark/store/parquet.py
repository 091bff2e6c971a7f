"""Write and read one Parquet file with pyarrow, cheaply."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from sddm_spark.store.base import SCHEMAS, Query, pieces, select

ROW_GROUP_BYTES = 4 << 20  # the least that is read to get one period


def encode_file(rows: pa.Table) -> pa.Buffer:
    """Dictionaries and statistics are what costs time on long lists and bytes, so only the other columns get them."""
    keys = [field.name for field in rows.schema if not pa.types.is_nested(field.type) and field.type != pa.binary()]
    sink = pa.BufferOutputStream()
    options = {"compression": "snappy", "store_schema": False, "write_batch_size": 1 << 16}
    with pq.ParquetWriter(sink, rows.schema, use_dictionary=keys, write_statistics=keys, **options) as writer:
        for piece in pieces(rows, ROW_GROUP_BYTES):
            if len(piece):
                writer.write_table(piece)
    return sink.getvalue()


def read_file(source: pa.NativeFile, name: str, query: Query) -> Iterator[pa.Table]:
    """The wanted rows, skipping the row groups whose statistics rule them out."""
    columns = list({*query.schema(name).names, *({"period", "topic_id"} & set(SCHEMAS[name].names))})
    with source, pq.ParquetFile(source) as file:
        for index in range(file.num_row_groups):
            if _may_match(file.metadata.row_group(index), query):
                yield select(file.read_row_group(index, columns), name, query)


def _may_match(group: pq.RowGroupMetaData, query: Query) -> bool:
    for column in map(group.column, range(group.num_columns)):
        if column.path_in_schema == "period" and column.is_stats_set and column.statistics.has_min_max:
            return query.admits(str(column.statistics.min), str(column.statistics.max))
    return True
