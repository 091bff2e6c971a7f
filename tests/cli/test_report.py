from sddm_spark.cli import main
from tests.report.models import story_model


def test_it_writes_the_titled_page_and_says_where(tmp_path, capsys):
    output = tmp_path / "out" / "report.html"
    assert main(["report", story_model(tmp_path / "model").location, "--output", str(output), "--title", "A & B"]) == 0
    assert "<h1>A &amp; B</h1>" in output.read_text(encoding="utf-8")
    assert str(output) in capsys.readouterr().err


def test_a_missing_model_is_named_and_nothing_is_written(tmp_path, capsys):
    assert main(["report", str(tmp_path / "absent"), "--output", str(tmp_path / "out" / "report.html")]) == 2
    assert "no model at" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
