import argparse
import json
from datetime import date

import pytest

from sddm_spark import inputs
from sddm_spark.cli import options
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from tests.inputs.helpers import table_of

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
