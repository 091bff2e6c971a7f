"""The local engine's sorts, sums and joins: by Arrow if the rows are in memory, and by DuckDB if they have spilled."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.engines.session import cores
from sddm_spark.engines.spool import Spool

_ROWS = 8192  # in a batch of results
_LEAST_MEMORY = 256 << 20  # with less for each thread, DuckDB may give up rather than spill


def sort(rows: Spool, columns: Sequence[str], memory: int) -> Iterator[pa.RecordBatch]:
    """In rising order, nulls first."""
    if rows.is_large:
        order = ", ".join(f"{_quoted(name)} NULLS FIRST" for name in columns)
        yield from _query(f"SELECT * FROM t0 ORDER BY {order}", [rows], memory)
        return
    table = rows.table().combine_chunks()
    rows.close()
    keys = []
    for name in columns:
        keys += [pc.is_valid(table[name]), table[name]] if table[name].null_count else [table[name]]
    names = [str(position) for position in range(len(keys))]
    indices = pc.sort_indices(pa.Table.from_arrays(keys, names), [(name, "ascending") for name in names])
    for start in range(0, len(indices), _ROWS):
        yield from table.take(indices[start : start + _ROWS]).to_batches()


def sums(rows: Spool, keys: Sequence[str], memory: int) -> Iterable[pa.RecordBatch]:
    """In the columns' own order."""
    if not rows.is_large:
        return summed(rows.table(), keys).to_batches(_ROWS)
    columns = [_quoted(name) if name in keys else f"sum({_quoted(name)})::BIGINT" for name in rows.schema.names]
    return _query(f"SELECT {', '.join(columns)} FROM t0 GROUP BY ALL", [rows], memory)


def summed(table: pa.Table, keys: Sequence[str]) -> pa.Table:
    totals = [(name, "sum") for name in table.column_names if name not in keys]
    result = table.group_by(list(keys), use_threads=False).aggregate(totals)
    names = [name if name in keys else f"{name}_sum" for name in table.column_names]
    return result.select(names).rename_columns(table.column_names)


def left_join(left: Spool, right: Spool, keys: Sequence[str], memory: int) -> Iterator[pa.RecordBatch]:
    """The left's columns, then the right's others."""
    others = [name for name in right.schema.names if name not in keys]
    if left.is_large or right.is_large:
        columns = ", ".join(["t0.*", *(f"t1.{_quoted(name)}" for name in others)])
        condition = " AND ".join(f"t0.{key} = t1.{key}" for key in map(_quoted, keys))
        yield from _query(f"SELECT {columns} FROM t0 LEFT JOIN t1 ON {condition}", [left, right], memory)
        return
    # Only keys and row numbers are joined, as Arrow's join carries no lists, and would copy the left.
    table, matched = left.table(), right.table()
    left.close()
    pairs = _numbered(table, keys, " left").join(_numbered(matched, keys, " right"), list(keys), use_threads=False)
    matched = matched.select(others).take(pairs.sort_by(" left")[" right"])
    yield from pa.Table.from_arrays([*table.columns, *matched.columns], table.column_names + others).to_batches()


def _numbered(table: pa.Table, keys: Sequence[str], name: str) -> pa.Table:
    return table.select(list(keys)).append_column(name, pa.array(np.arange(len(table))))


def _query(sql: str, tables: list[Spool], memory: int) -> Iterator[pa.RecordBatch]:
    """The tables are called t0, t1 and so on."""
    import duckdb

    with tempfile.TemporaryDirectory(prefix="sddm-") as scratch:
        threads = max(1, min(cores(), memory // _LEAST_MEMORY))
        limit = f"{max(memory, _LEAST_MEMORY)}B"
        config: dict[str, Any] = {"memory_limit": limit, "temp_directory": scratch, "threads": threads}
        with duckdb.connect(config=config | {"autoinstall_known_extensions": False}) as database:
            database.execute("SET enable_progress_bar = false")
            for number, rows in enumerate(tables):
                database.register(f"t{number}", pa.RecordBatchReader.from_batches(rows.schema, iter(rows)))
            try:
                result = database.sql(sql)
                yield from (getattr(result, "to_arrow_reader", None) or result.fetch_arrow_reader)(_ROWS)
            except Exception as error:  # DuckDB turns Ctrl-C into an error of its own
                if "interrupt" in str(error).lower():
                    raise KeyboardInterrupt from None
                raise


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
