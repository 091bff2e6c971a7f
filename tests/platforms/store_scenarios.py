"""Run as a program, in an empty folder, by a client of the shared Connect server: `store_scenarios NAME`.

Each write through Spark takes about a second, so these models have one table of each kind.
"""

import sys

from sddm_spark import tables

tables.SCHEMAS = {name: tables.SCHEMAS[name] for name in ("state", "topics", "history", "sample", "names", "commits")}
tables.BY_PERIOD = ("state", "sample", "commits")

import contextlib
import os
import threading
import time
from pathlib import Path
from unittest.mock import patch

import pyarrow as pa
import pytest
from pyspark.sql import SparkSession

from sddm_spark import UserError
from sddm_spark.store import ALL, Store, cloud, copy_model, lease, open_store, routes, transfer
from sddm_spark.store.catalog_tables import CatalogTickets
from sddm_spark.store.direct import DirectFolder
from sddm_spark.store.folders import folder_at
from sddm_spark.store.remote import RemoteFolder, SparkTickets
from tests.store.faults import interrupt, sweep
from tests.store.models import (
    CHANGES,
    add,
    as_rows,
    batch,
    contents,
    format_1_model,
    local,
    no_spark,
    old_model,
    raw_contents,
    released_model,
    write,
)
from tests.store.test_ownership import as_databricks_would, name_in

spark = SparkSession.builder.getOrCreate()
WITHOUT_DELTALAKE = patch.object(routes, "has_deltalake", lambda: False)


def at(location, format=None):
    return open_store(location, lambda: spark, format)


def as_at_a_uri(path):
    """Parquet as Spark writes it at a URI, but on the local disk, where it can be copied and read raw."""
    return Store(str(path), RemoteFolder(f"file:{Path(path).absolute()}", lambda: spark), lambda: spark, None)


def faults():
    """Of Parquet. Delta through Spark is interrupted before a commit's entry in `catalog`, and after it below."""
    outcomes = sweep("update", Path("parquet").absolute(), as_at_a_uri, interrupt, stride=4)
    assert {is_new for _, is_new in outcomes} == {False, True}


def delta_by_turns():
    """Spark and deltalake each go on from what the other wrote."""
    expected, year = format_1_model(local("expected")), [str(year) for year in range(2026, 2038)]
    format_1_model(local("model", "delta"))
    with WITHOUT_DELTALAKE:
        assert interrupt(lambda: CHANGES["upgrade"](at("model")), step=5) == "failed"
    assert contents(local("model")) == contents(CHANGES["upgrade"](expected)) != raw_contents("model")
    assert raw_contents(write(local("model")).location) == contents(expected)
    Path("model/topics/_notes.txt").write_text("mine")
    for stale in (Path("model/state/part-all.parquet"), Path("model/topics/_notes.txt")):
        stale.touch()
        os.utime(stale, (0, 0))
    with WITHOUT_DELTALAKE:
        add(at("model"), year)
    assert contents(local("model")) == raw_contents("model") == contents(add(expected, year))
    assert not Path("model/state/part-all.parquet").exists()  # vacuumed
    assert Path("model/topics/_notes.txt").read_text() == "mine"


def delta_features():
    """Each table that Spark has taken beyond deltalake is read and written by Spark, and the rest by deltalake."""
    expected, model = old_model(local("expected")), old_model(local("model", "delta"))
    table = {name: f"delta.`{Path(model.location, name).absolute()}`" for name in tables.SCHEMAS}
    Path("model/sample").rename("original")
    for statement in (
        f"ALTER TABLE {table['state']} SET TBLPROPERTIES ('delta.enableDeletionVectors' = true)",
        f"ALTER TABLE {table['topics']} SET TBLPROPERTIES ('delta.columnMapping.mode' = 'name')",
        f"ALTER TABLE {table['history']} CLUSTER BY (topic_id)",
        f"CREATE TABLE {table['sample']} SHALLOW CLONE delta.`{Path('original').absolute()}`",
    ):
        spark.sql(statement)
    assert contents(at("model")) == contents(expected)
    assert contents(CHANGES["update"](at("model"))) == contents(CHANGES["update"](expected))


def databricks_names():
    expected = contents(CHANGES["update"](old_model(local("expected"))))
    old_model(local("model"))
    for name in tables.SCHEMAS:
        as_databricks_would(Path("model", name))
    assert contents(CHANGES["update"](as_at_a_uri("model"))) == expected
    Path("model/topics", name_in(7)).write_bytes(Path("expected/names/part-all.parquet").read_bytes())
    with pytest.raises(UserError, match="holds topics/"):
        write(as_at_a_uri("model"))


def upgraded(store, version=1):
    """A model of an old format, an update that dies and is run again, and a copy: each as in a local folder."""
    expected = released_model(local(f"expected {store.format} {version}"), version)
    released_model(store, version)
    assert interrupt(lambda: CHANGES["upgrade"](store), step=2) == "failed"
    assert contents(store) == contents(expected)
    CHANGES["upgrade"](store)
    assert as_rows(transfer.download(store.frame("topics"), tables.SCHEMAS["topics"])) == as_rows(store.read("topics"))
    copy_model(store, local("copy"), overwrite=True)
    assert raw_contents("copy") == contents(CHANGES["upgrade"](expected))


def two_writers(first, second):
    with patch.object(lease, "SECONDS", 24.0), first.writer(), pytest.raises(UserError, match="Another run"):
        write(second, batch(["2030"]))


def s3():
    cloud.put("s3://models/theirs/topics/notes.txt", b"mine")
    with contextlib.suppress(KeyError), at("s3a://models/m").writer():
        raise KeyError
    assert not folder_at("s3://models").holds("m")
    upgraded(at("s3a://models/m"))
    without_spark = Store("s3://models/m", DirectFolder(folder_at("s3://models/m"), no_spark), no_spark, None)
    two_writers(at("s3a://models/m/"), without_spark)
    assert add(without_spark, ["2026"]).periods() == at("s3a://models/m").periods()
    write(at("s3a://models/m", "delta"), batch(["1999"]), replace_from=ALL)
    assert (without_spark.format, without_spark.periods()) == ("delta", ["1999"])
    with pytest.raises(UserError, match="holds topics"):
        write(at("s3a://models/theirs"), batch(["2001"]), replace_from=ALL)
    with pytest.raises(UserError, match="Check the address"):
        at("s3a://no-such-bucket/m").require()


def catalog():
    with contextlib.suppress(KeyError), at("catalog:select").writer():
        raise KeyError
    assert not spark.catalog.databaseExists("select")
    upgraded(at("catalog:select", "delta"), version=2)
    two_writers(at("catalog:select"), at("catalog:spark_catalog.select"))
    assert {row.tableName for row in spark.sql("SHOW TABLES IN `select`").collect()} == set(tables.SCHEMAS)
    shared = format_1_model(at("catalog:shared", "parquet"))
    spark.sql("CREATE TABLE shared.history USING parquet AS SELECT 'someone' AS author")
    with pytest.raises(UserError, match="holds history"):
        CHANGES["upgrade in place"](shared)
    spark.sql("ALTER TABLE shared.history RENAME TO shared.theirs")
    CHANGES["upgrade in place"](shared)
    assert spark.table("shared.topics").where("NOT hidden").count() == len(shared.read("topics")) > 0
    with pytest.raises(UserError, match="no catalog"):
        at("catalog:nowhere.topics").require()


def large_commit():
    """More than Spark Connect takes in one message."""
    periods = [str(year) for year in range(1950, 1959)]
    sample = pa.table({"period": periods, "documents": [os.urandom(15 << 20) for _ in periods]})
    assert write(as_at_a_uri("model"), batch(periods) | {"sample": sample}).read("sample") == sample


def renewal():
    """While a stage holds every executor, and has more tasks waiting."""
    here = Path.cwd()

    def hold(batches):
        (here / "held").touch()
        for _ in range(1200):
            if not (here / "released").exists():
                time.sleep(0.1)
        yield from batches

    stage = threading.Thread(target=spark.range(4, numPartitions=4).mapInArrow(hold, "id long").collect)
    stage.start()
    try:
        while stage.is_alive() and not (here / "held").exists():
            time.sleep(0.1)
        for tickets in (
            SparkTickets(f"file:{here}/lease", lambda: spark),
            CatalogTickets("default", "l_", lambda: spark),
        ):
            tickets.renew("renewed")
            assert set(tickets.names()) == {"renewed"}
            assert stage.is_alive()
    finally:
        (here / "released").touch()
        stage.join()


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    print("passed")
