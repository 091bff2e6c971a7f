"""Run as a program, with a JVM of its own: `python -m tests.store.scenarios NAME [ARGUMENT]`, in an empty folder.

Each write through Spark takes about a second, so all but `round_trip` use a model of three tables, one of each kind.
"""

import sys

from sddm_spark import tables

if sys.argv[1] != "round_trip":
    tables.SCHEMAS = {name: tables.SCHEMAS[name] for name in ("state", "topics", "commits")}
    tables.BY_PERIOD = ("state", "commits")

import contextlib
import os
import shutil
from pathlib import Path
from unittest.mock import patch

import pyarrow as pa
import pytest

from sddm_spark import UserError
from sddm_spark.engines.session import get_session
from sddm_spark.store import ALL, Store, copy_model, lease, open_store, spark_conf, transfer
from sddm_spark.store.remote import RemoteFolder, list_files
from tests.connect import connect
from tests.store.faults import interrupt, sweep
from tests.store.kills import die_at
from tests.store.models import CHANGES, add, as_rows, batch, contents, local, old_model, raw_contents, write

QUICK = {
    "spark.driver.extraJavaOptions": "-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m",
    "spark.sql.codegen.wholeStage": "false",
}


def start(*locations, **more):
    spark = get_session(spark_conf(*locations, delta=True) | QUICK | more)
    return spark, lambda location, format=None: open_store(location, lambda: spark, format)


def round_trip():
    _, at = start()
    written = batch(["2001", "2002"])
    write(at("my model [1]", "delta"), written)
    assert raw_contents("my model [1]") == contents(write(local("parquet"), written))
    store = at("my model [1]")
    assert store.format == "delta"
    assert store.read("state", periods=["2002"]) == written["state"].slice(1)


def delta_faults(*changes):
    _, at = start()
    for change in changes:
        assert sweep(change, Path(change).absolute(), lambda path: at(path, "delta"), interrupt)


def parquet_faults(*changes):
    """Parquet as Spark writes it at a URI, but on the local disk, where it can be copied and read raw."""
    spark, _ = start()

    def at(path):
        return Store(str(path), RemoteFolder(f"file:{path}", lambda: spark), lambda: spark, None)

    for change in changes:
        assert sweep(change, Path(change).absolute(), at, interrupt)


def die_in_a_delta_swap():
    _, at = start()
    store = old_model(at("model", "delta"))
    with die_at(11):  # after the first table is swapped
        CHANGES["from"](store)


def carry_on_in_delta():
    _, at = start()
    store, expected = at("model"), CHANGES["from"](old_model(at("expected")))
    assert contents(store) == contents(expected) != raw_contents("model")
    year = [str(year) for year in range(2005, 2017)]
    Path("model/topics/_notes.txt").write_text("mine")
    stale = Path("model/state/part-all.parquet")
    stale.touch()
    os.utime(stale, (0, 0))
    assert contents(add(store, year)) == raw_contents("model") == contents(add(expected, year))
    assert not stale.exists()  # vacuumed
    for format in ("parquet", "delta"):
        copy_model(expected, at("model", format), overwrite=True)
        assert (store.format, raw_contents("model")) == (format, contents(expected))
    assert Path("model/topics/_notes.txt").read_text() == "mine"


def life(store, at):
    """Fit, an update that dies and is run again, and a copy: each as in a local folder."""
    expected = old_model(at("expected"))
    copy_model(expected, store, overwrite=True)
    assert interrupt(lambda: CHANGES["update"](store), step=4) == "failed"
    assert contents(store) == contents(expected)
    assert contents(CHANGES["update"](store)) == contents(CHANGES["update"](expected))
    assert as_rows(transfer.download(store.frame("state"), tables.SCHEMAS["state"])) == contents(expected)["state"]
    copy_model(store, local("copy"), overwrite=True)
    assert raw_contents("copy") == contents(expected)
    for folder in ("expected", "copy"):
        shutil.rmtree(folder)


def two_writers(first, second):
    with patch.object(lease, "SECONDS", 20.0), first.writer(), pytest.raises(UserError, match="Another run"):
        write(second, batch(["2020"]))


def s3(endpoint):
    options = {
        "endpoint": endpoint,
        "endpoint.region": "us-east-1",
        "path.style.access": "true",
        "connection.ssl.enabled": "false",
        "aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        "access.key": "dummy",
        "secret.key": "dummy",
    }
    spark, at = start("s3a://models", **{f"spark.hadoop.fs.s3a.{key}": value for key, value in options.items()})
    with contextlib.suppress(KeyError), at("s3a://models/m").writer():
        raise KeyError
    assert list_files(spark, "s3a://models/m") == []
    life(at("s3a://models/m"), at)
    two_writers(at("s3a://models/m"), at("s3a://models/m/"))
    write(at("s3a://models/m", "delta"), batch(["1999"]), replace_from=ALL)
    assert add(at("s3a://models/m"), ["2000"]).periods() == ["1999", "2000"]
    assert at("s3a://models/m").format == "delta"
    with pytest.raises(UserError, match="holds topics"):
        write(at("s3a://models/theirs"), batch(["2001"]), replace_from=ALL)
    with pytest.raises(UserError, match="Check the address"):
        at("s3a://no-such-bucket/m").require()


def catalog_through_connect():
    spark = connect(spark_conf("catalog:topics") | QUICK)

    def at(location, format=None):
        return open_store(location, lambda: spark, format)

    with contextlib.suppress(KeyError), at("catalog:select").writer():
        raise KeyError
    assert not spark.catalog.databaseExists("select")
    life(at("catalog:select", "parquet"), at)
    spark.sql("CREATE TABLE `select`.theirs USING parquet AS SELECT 1 AS id")
    life(at("catalog:spark_catalog.select", "delta"), at)
    assert at("catalog:select").format == "delta"
    two_writers(at("catalog:select"), at("catalog:select"))
    assert {row.tableName for row in spark.sql("SHOW TABLES IN `select`").collect()} == {*tables.SCHEMAS, "theirs"}
    spark.sql("CREATE TABLE default.commits USING parquet AS SELECT 'someone' AS author")
    with pytest.raises(UserError, match="holds commits"):
        write(at("catalog:default"), batch(["2001"]), replace_from=ALL)
    with pytest.raises(UserError, match="no catalog"):
        at("catalog:nowhere.topics").require()
    large_commit(at("large", "delta"))


def large_commit(store):
    """More than Spark Connect takes in one message."""
    periods = [str(year) for year in range(1950, 1985)]
    states = pa.table({"period": periods, "state": [os.urandom(4 << 20) for _ in periods]})
    assert write(store, batch(periods) | {"state": states}).read("state") == states


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
    print("passed")
