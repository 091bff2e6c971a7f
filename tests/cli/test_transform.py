import pyarrow.dataset as ds

from sddm_spark.cli import main
from tests.scoring.models import CLIMATE, TRADE, model


def test_it_writes_a_table_and_replaces_it_only_when_told(spark, tmp_path, capsys):
    source, output = tmp_path / "new.csv", tmp_path / "scored"
    command = ["transform", model(spark, tmp_path / "model").location, str(source), "--output", str(output)]

    def written():
        return [tuple(row.values()) for row in ds.dataset(output).to_table(["note", "leading_topic"]).to_pylist()]

    source.write_text("year,text,note\n2001,carbon carbon trade,a\n2001,unheard,b\n")
    assert main(command) == 0
    said = capsys.readouterr().err
    assert "Wrote 2 documents" in said
    assert "null topics: 1 document" in said
    source.write_text("day;body;note\n31/01/2006;carbon carbon trade;c\n")
    command += ["--text-col", "body", "--time-col", "day"]
    assert main(command) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert written() == [("a", CLIMATE), ("b", None)]
    assert main([*command, "--overwrite"]) == 0
    assert written() == [("c", TRADE)]


def test_a_missing_model_is_named_and_nothing_is_written(tmp_path, capsys):
    (source := tmp_path / "new.csv").touch()
    assert main(["transform", str(tmp_path / "absent"), str(source), "--output", str(tmp_path / "scored")]) == 2
    assert "no model at" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]
