import argparse
import json
from datetime import date

import numpy as np
import pytest

from sddm_spark import inputs
from sddm_spark.cli import main, options
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.text.wordlist import read_words
from tests.inputs.helpers import saved, table_of

ROWS = 600


def chosen(given=None, **columns):
    columns = {name: values * (ROWS // len(values)) for name, values in columns.items()}
    return inputs.resolve(table_of(**columns), Settings(**given or {}))


def test_columns_are_found_by_their_usual_names():
    settings = chosen(**{"Doc ID": [1], "seen": [date(2017, 3, 5)], " Category ": ["a"], "FULL_TEXT": ["b"]})
    found = settings.id_col, settings.time_col, settings.group_col, settings.text_col
    assert found == ("Doc ID", "seen", " Category ", "FULL_TEXT")


@pytest.mark.parametrize(
    "category",
    [[None], ["", " ", "NaN"], [float("nan")], [[]], ["a", None, None], list(range(ROWS)), [{"id": 1}]],
    ids=["null", "blank", "NaN", "no items", "mostly empty", "ids", "objects"],
)
def test_a_column_that_cannot_be_the_group_is_passed_over(category):
    assert chosen(text=["a"], year=[2017], category=category).group_col == inputs.NO_COLUMN
    assert chosen(text=["a"], year=[2017], category=category, region=["x"]).group_col == "region"


def test_an_empty_text_or_time_gives_way_to_one_that_is_filled():
    settings = chosen(text=[" ", None], abstract=["a"], date=[None], time=["10:20"], day=[5], year=[2017])
    assert (settings.text_col, settings.time_col) == ("abstract", "year")


def test_a_title_is_the_text_only_if_there_is_no_other():
    assert chosen(title=["a"], abstract=["b"], year=[2017]).text_col == "abstract"
    assert chosen(title=["a"], year=[2017]).text_col == "title"


def test_the_column_of_vectors_is_not_taken_for_counts():
    assert chosen({"embedding_col": "features"}, features=[[0.5]], summary=["a"], year=[2017]).text_col == "summary"


def test_what_the_user_names_outranks_what_an_export_suggests():
    given = {"text_col": "AB", "group_col": "SO"}
    settings = chosen(given, TI=["a"], AB=["b"], SO=["c"], PY=[2017], ID=["d"])
    assert (settings.text_col, settings.group_col, settings.time_col, settings.id_col) == ("AB", "SO", "PY", "none")


def test_text_col_is_a_string_or_several_from_flags_toml_or_python(tmp_path):
    parser = argparse.ArgumentParser()
    options.add_config(parser)
    options.add_settings(parser, "settings", Settings)
    (tmp_path / "a.toml").write_text('text_col = ["a", "b"]')

    def text_col(*flags):
        return Settings(**options.given_settings(parser.parse_args(flags), Settings)).text_col

    assert text_col("--text-col", "a") == Settings(text_col=["a"]).text_col == "a"
    assert (
        text_col("--text-col", "a", "--text-col", "b") == text_col("--config", str(tmp_path / "a.toml")) == ("a", "b")
    )
    stored = Settings.stored(json.loads(json.dumps(Settings(text_col=("a", "b")).fixed())))
    assert stored.for_update({"text_col": ["a", "b"]}).text_cols == ("a", "b")
    with pytest.raises(UserError, match=r"--text-col\) must be text"):
        Settings(text_col=[])


PROSE = "one two three four five six seven eight nine ten eleven twelve"


def test_a_summary_is_the_text_only_if_nothing_is_named_as_the_whole(caplog):
    assert chosen(summary=["Good"], reviewText=[PROSE], year=[2017]).text_col == "reviewText"
    assert chosen(summary=[PROSE], tags=['["a b c", "d"]' * 20], year=[2017]).text_col == "summary"
    assert "--text-col" not in caplog.text


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"description": ["Good"], "story": [PROSE], "year": [2017]}, "'story' has far more words"),
        ({"abstract": [PROSE, None], "title": ["A title"], "year": [2017]}, "often empty where 'title' is not"),
        (
            {"text": ["a"], "created": ["2024-01-05"], "publication_year": [1995]},
            "If 'publication_year' dates the text",
        ),
    ],
)
def test_a_column_that_may_be_the_better_choice_is_named(columns, said, caplog):
    chosen(**columns)
    assert said in caplog.text


def test_a_flag_given_twice_adds_up_if_it_is_a_list_and_is_otherwise_pointed_out(tmp_path, capsys):
    (tmp_path / "stop.txt").write_text("figs")
    command = [
        "check",
        str(saved(tmp_path / "a.csv", f"year,month,text\n2017,1,{PROSE} apples pears plums figs kiwis")),
    ]
    stop_words = ["--stop-words", "apples", "--stop-words", str(tmp_path / "stop.txt"), "--stop-words", "pears"]
    assert main([*command, *stop_words, "--seed", "1", "--seed", "2"]) == 0
    shown, warned = capsys.readouterr()
    words = next(line for line in shown.splitlines() if line.startswith("Words"))
    assert [word in words for word in ("apples", "figs", "pears", "plums")] == [False, False, False, True]
    assert "--seed takes one value, and is given 1 and 2" in warned
    assert main([*command, "--time-col", "year", "--time-col", "month"]) == 2
    assert "--time-col takes one value" in capsys.readouterr().err


def test_settings_take_the_collections_and_scalars_that_python_users_have():
    given = Settings(stop_words={"b", "a"}, language=("de", "en"), keep_clutter=[], text_col=np.array(["a", "b"]))
    assert given == Settings(stop_words="a,b", language="de,en", text_col=["a", "b"])
    assert Settings(stem=np.True_, until=date(2017, 3, 5)) == Settings(stem=True, until="2017-03-05")
    assert read_words(Settings(vocabulary={"pear": 1, "apple": 0}).vocabulary) == ["apple", "pear"]
    with pytest.raises(UserError, match=r"--stop-words\) must be text, not None"):
        Settings(stop_words=["a", None])
