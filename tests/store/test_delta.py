"""Delta tables with features that only Spark has, where there is no Spark. Their logs are edited as Spark would."""

import json

import pyarrow as pa
import pytest

from sddm_spark import UserError, inputs
from sddm_spark.cli import main
from sddm_spark.store import delta, needs_spark, open_store
from tests.store.models import CHANGES, batch, contents, local, write

ROWS = pa.table({"year": [2017], "text": ["Some words"]})


def protocol(*writer, reader=()):
    versions = {"minReaderVersion": 3, "minWriterVersion": 7}
    return {"protocol": versions | {"readerFeatures": [*reader], "writerFeatures": [*reader, *writer]}}


def mapped(log):
    schema = json.loads(log["metaData"]["schemaString"])
    for number, field in enumerate(schema["fields"], start=1):
        field["metadata"] = {"delta.columnMapping.id": number, "delta.columnMapping.physicalName": f"col-{number}"}
    changed = {"schemaString": json.dumps(schema), "configuration": {"delta.columnMapping.mode": "name"}}
    return {"protocol": {"minReaderVersion": 2, "minWriterVersion": 5}, "metaData": log["metaData"] | changed}


def collated(log):
    schema = log["metaData"]["schemaString"].replace('"string"', '"string collate UTF8_LCASE"')
    return {"metaData": log["metaData"] | {"schemaString": schema}}


UNREADABLE = {
    "column mapping": mapped,
    "shallow clone": lambda log: {"add": log["add"] | {"path": f"file:/original/{log['add']['path']}"}},
    "deletionVectors": lambda _: protocol(reader=["deletionVectors"]),
    "notYetInvented": lambda _: protocol(reader=["notYetInvented"]),
    "UTF8_LCASE": collated,
}
UNWRITABLE = ["clustering", "rowTracking", "collations", "inCommitTimestamp"]


def altered(table, change):
    """Commit the actions that `change` makes of those of the first commit."""
    commits = sorted(table.glob("_delta_log/*.json"))
    log = {name: body for line in commits[0].read_text().splitlines() for name, body in json.loads(line).items()}
    lines = [json.dumps({name: body}) for name, body in change(log).items()]
    (table / f"_delta_log/{len(commits):020}.json").write_text("\n".join(lines))
    return str(table)


@pytest.fixture
def table(tmp_path):
    delta.write_delta(str(tmp_path / "table"), ROWS, replace=True)
    return tmp_path / "table"


@pytest.mark.parametrize("feature", UNREADABLE)
def test_an_input_that_would_be_misread_goes_to_spark_or_is_refused_by_name(feature, table, capsys):
    source = altered(table, UNREADABLE[feature])
    assert inputs.needs_spark(source)
    assert main(["check", source, "--engine=local"]) == 2
    assert feature in capsys.readouterr().err


@pytest.mark.parametrize("feature", UNWRITABLE)
def test_a_table_that_only_spark_can_write_is_still_read_without_it(feature, table):
    source = altered(table, lambda _: protocol("domainMetadata", feature))
    files = sorted(table.rglob("*"))
    assert not inputs.needs_spark(source)
    assert delta.read_delta(source).to_table() == ROWS
    assert feature in needs_spark(source)
    with pytest.raises(UserError, match=rf"{feature}.*--engine spark"):
        delta.write_delta(source, ROWS, replace=True)
    assert sorted(table.rglob("*")) == files


def test_a_damaged_log_is_named_and_not_taken_for_a_feature(table, capsys):
    (table / f"_delta_log/{1:020}.json").write_text('{"add": {"pa')
    assert main(["check", str(table)]) == 2
    assert "Cannot read the Delta log" in capsys.readouterr().err


def test_a_model_that_needs_spark_is_refused_before_anything_is_written(tmp_path):
    def absent():
        raise UserError("Install Java.")

    before = contents(write(local(tmp_path / "m", "delta"), batch(["2001"])))
    altered(tmp_path / "m/history", lambda _: protocol("domainMetadata", "clustering"))
    with pytest.raises(UserError, match=r"history uses .*clustering.*Install Java"):
        CHANGES["update"](open_store(tmp_path / "m", absent))
    assert contents(local(tmp_path / "m")) == before
