import deltalake
import pyarrow.dataset as ds
import pytest

from sddm_spark.cli import main
from tests.scoring.models import model, topic_ids


@pytest.mark.parametrize("format", ["parquet", "delta"])
def test_it_writes_a_table_and_replaces_it_only_when_told(tmp_path, capsys, format):
    source, output, fitted = tmp_path / "new.csv", tmp_path / "scored", model(tmp_path / "model")
    command = ["transform", fitted.location, str(source), "--output", str(output)]

    def written():
        table = deltalake.DeltaTable(output).to_pyarrow_dataset() if format == "delta" else ds.dataset(output)
        return [tuple(row.values()) for row in table.to_table(columns=["note", "leading_topic"]).to_pylist()]

    source.write_text("year,text,note\n2001,judge jury bail,a\n2001,unheard,b\n")
    assert main([*command, "--format", format]) == 0
    said = capsys.readouterr().err
    assert "Wrote 2 documents" in said
    assert "null topics: 1 document" in said
    source.write_text("day;title;body;note\n31/01/2006;On this;violin piano tune;c\n")
    command += ["--text-col", "title", "--text-col", "body", "--time-col", "day"]
    assert main(command) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert written() == [("a", topic_ids(fitted)["law"]), ("b", None)]
    assert main([*command, "--overwrite"]) == 0
    assert written() == [("c", topic_ids(fitted)["music"])]


def test_spark_writes_the_same_rows_over_them(spark, tmp_path):
    (source := tmp_path / "new.csv").write_text("year,text\n2001,judge jury violin bail\n")
    command = ["transform", model(tmp_path / "model").location, str(source), "--output", str(tmp_path / "scored")]
    written = []
    for name in "local", "spark", "local":
        assert main([*command, "--engine", name, "--overwrite"]) == 0
        written.append(ds.dataset(tmp_path / "scored").to_table().to_pylist())
    assert written == [written[0]] * 3


def test_a_missing_model_is_named_and_nothing_is_written(tmp_path, capsys):
    (source := tmp_path / "new.csv").touch()
    assert main(["transform", str(tmp_path / "absent"), str(source), "--output", str(tmp_path / "scored")]) == 2
    assert "no model at" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]
