import json
import re

from sddm_spark.cli import main
from tests.scoring.models import model


def test_the_table_and_the_json_give_the_same_scores_and_an_undefined_one_is_null(tmp_path, capsys):
    (source := tmp_path / "new.csv").write_text("year,text\n2022," + "judge " * 20)
    command = ["evaluate", model(tmp_path / "model").location, str(source)]
    assert main([*command, "--json"]) == 0
    printed = capsys.readouterr()
    scores = json.loads(printed.out)
    assert (scores["topics"], scores["documents"], scores["npmi"]) == (5, 1, None)
    assert "Held out, as they are after 2021" in printed.err
    assert main(command) == 0
    table = capsys.readouterr().out
    assert re.search(rf"^perplexity +{scores['perplexity']:.1f} ", table, re.MULTILINE)
    assert re.search("^npmi +none ", table, re.MULTILINE)
