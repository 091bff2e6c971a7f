"""Small made-up models, and ways to read them with and without the package."""

from functools import partial
from pathlib import Path
from unittest.mock import patch

import pyarrow as pa
import pyarrow.dataset as ds

from sddm_spark.store import ALL, base, open_store
from sddm_spark.store.place import concurrently
from sddm_spark.tables import BY_PERIOD, FORMAT_VERSION, SCHEMAS

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"
AWKWARD = "a/b 'c' \"d\".`e`; 日本"


def no_spark():
    raise AssertionError("Spark was asked for")


def local(path, format=None):
    return open_store(str(path), no_spark, format)


def batch(periods, run="old"):
    """A commit of these periods, with `run` in every text so that two runs' rows can be told apart."""
    given = [name for name in base.names_in(FORMAT_VERSION) if name not in ("names", "unfinished")]
    return {name: _rows(name, periods if name in BY_PERIOD else periods[-1:], run) for name in given}


def names(text):
    return {"names": pa.table({"topic_id": [0], "name": [text]}, SCHEMAS["names"])}


def write(store, *batches, replace_from=None):
    with store.writer(replace_from) as writer:
        for tables in batches:
            writer.commit(tables)
    return store


def old_model(store):
    return write(store, batch(["2001", "2002"]), batch(["2003"]) | names("named"))


def released_model(store, version):
    """The model that the release of this format stored, with the tables and columns that it knew."""
    folder, place = FORMAT_1.with_name(f"format-{version}"), store.place
    stored = local(folder).read_all(base.names_in(version))
    stored = {name: rows.select(raw_table(folder / name).column_names) for name, rows in stored.items()}
    live = place.live(store.format)
    with place.lock(store.location), patch.dict(base.SCHEMAS, {name: rows.schema for name, rows in stored.items()}):
        concurrently(lambda name: live.replace(name, stored[name]), stored)
    return store


format_1_model, format_2_model = (partial(released_model, version=version) for version in (1, 2))


def measure(store):
    """A commit with no new period, which also replaces a table that has periods."""
    periods = store.periods()
    with store.writer() as writer:
        tables = {name: _rows(name, periods, "measured") for name in ("history", "sample")}
        writer.commit(tables, whole=["sample"])
    return store


# Each change that can be made to the old model (or, for "fit", to none), written so that it can be run again.
CHANGES = {
    "fit": lambda store: add(store, ["2001", "2002"]),
    "update": lambda store: add(store, ["2004", "2005"]),
    "measure": measure,
    "upgrade": lambda store: add(store, ["2024", "2025"]),
    "upgrade in place": measure,
    "name": lambda store: write(store, names("renamed")),
    "from": lambda store: write(store, batch(["2002"], "new"), batch(["2004"], "new"), replace_from="2002"),
    "overwrite": lambda store: write(store, batch(["1999", "2001"], "new"), replace_from=ALL),
}


def start_of(change):
    """What makes the model that a change is made to."""
    return {"fit": lambda store: store, "upgrade": format_1_model, "upgrade in place": format_1_model}.get(
        change, old_model
    )


def add(store, periods):
    with store.writer() as writer:
        if periods[-1] not in store.periods():
            writer.commit(batch(periods, "new"))
    return store


def as_rows(table):
    return sorted(table.to_pylist(), key=repr)


def contents(store):
    return {name: as_rows(rows) for name, rows in store.read_all(base.names_in(FORMAT_VERSION)).items()}


def raw_contents(folder):
    """The tables as a reader without the package sees them."""
    return {name: as_rows(raw_table(Path(folder) / name)) for name in SCHEMAS}


def raw_table(path):
    if any(path.glob("_delta_log/*.json")):
        from deltalake import DeltaTable, QueryBuilder

        return pa.table(QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t").read_all())
    return ds.dataset(path, partitioning="hive").to_table() if path.exists() else pa.table({})


def has_duplicates(tables):
    return any(len(set(map(repr, rows))) < len(rows) for rows in tables.values())


def _rows(name, periods, run):
    count = 1 if name in ("commits", "state", "sample", "text_rules", "unfinished") else 2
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
