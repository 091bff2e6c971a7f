"""Small made-up models, and ways to read them with and without the package."""

from pathlib import Path

import pyarrow as pa
import pyarrow.dataset as ds

from sddm_spark.store import ALL, open_store
from sddm_spark.tables import BY_PERIOD, FORMAT_VERSION, SCHEMAS

AWKWARD = "a/b 'c' \"d\".`e`; 日本"


def no_spark():
    raise AssertionError("Spark was asked for")


def local(path, format=None):
    return open_store(str(path), no_spark, format)


def batch(periods, run="old"):
    """A commit of these periods, with `run` in every text so that two runs' rows can be told apart."""
    tables = {name: _rows(name, periods, run) for name in BY_PERIOD}
    return tables | {name: _rows(name, periods[-1:], run) for name in ("topics", "vocabulary") if name in SCHEMAS}


def names(text):
    return {"names": pa.table({"topic_id": [0], "name": [text]}, SCHEMAS["names"])}


def write(store, *batches, replace_from=None):
    with store.writer(replace_from) as writer:
        for tables in batches:
            writer.commit(tables)
    return store


def old_model(store):
    named = names("named") if "names" in SCHEMAS else {}
    return write(store, batch(["2001", "2002"]), batch(["2003"]) | named)


# Each change that can be made to the old model (or, for "fit", to none), written so that it can be run again.
CHANGES = {
    "fit": lambda store: add(store, ["2001", "2002"]),
    "update": lambda store: add(store, ["2004", "2005"]),
    "name": lambda store: write(store, names("renamed")),
    "from": lambda store: write(store, batch(["2002"], "new"), batch(["2004"], "new"), replace_from="2002"),
    "overwrite": lambda store: write(store, batch(["1999", "2001"], "new"), replace_from=ALL),
}


def add(store, periods):
    with store.writer() as writer:
        if periods[-1] not in store.periods():
            writer.commit(batch(periods, "new"))
    return store


def as_rows(table):
    return sorted(table.to_pylist(), key=repr)


def contents(store):
    return {name: as_rows(store.read(name)) for name in SCHEMAS}


def raw_contents(folder):
    """The tables as a reader without the package sees them."""
    return {name: as_rows(raw_table(Path(folder) / name)) for name in SCHEMAS}


def raw_table(path):
    if any(path.glob("_delta_log/*.json")):
        from deltalake import DeltaTable, QueryBuilder

        rows = QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t").read_all()
        return pa.table(rows)
    return ds.dataset(path, partitioning="hive").to_table() if path.exists() else pa.table({})


def has_duplicates(tables):
    keys = [[(row.get("period"), row.get("topic_id"), row.get("word_id")) for row in rows] for rows in tables.values()]
    return any(len(set(rows)) < len(rows) for rows in keys)


def _rows(name, periods, run):
    count = 1 if name in ("commits", "state") else 2
    rows = [
        {field.name: _value(field, period, index, run) for field in SCHEMAS[name]}
        for period in periods
        for index in range(count)
    ]
    return pa.Table.from_pylist(rows, SCHEMAS[name])


def _value(field, period, index, run):
    text, kind = f"{run} {period} {AWKWARD}", field.type
    if field.name in ("period", "format_version"):
        return period if field.name == "period" else FORMAT_VERSION
    if pa.types.is_map(kind):
        return [(text, index)]
    if pa.types.is_list(kind):
        return [_value(kind.value_field, period, index + offset, run) for offset in range(3)]
    return {pa.string(): text, pa.binary(): text.encode(), pa.bool_(): bool(index)}.get(kind, index)
