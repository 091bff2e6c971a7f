"""Documents that have no dates."""

from datetime import date

import pytest

from sddm_spark import SDDM, UserError, inputs
from sddm_spark.cli import main
from sddm_spark.settings import Settings
from tests import corpora
from tests.inputs.helpers import table_of

ANSWERS = corpora.table(corpora.rows({2020: corpora.STORY[2020]}, each=30)).select(["text"])


@pytest.mark.parametrize(
    "other", [[1, 2], [101, 1002], [45000, 52000], [5551234567, 5559876543], [3.5, 4.0], ["May", "agree"], [None, None]]
)
def test_with_no_column_of_dates_all_is_one_period(other):
    table = table_of(text=["a", "b"], other=other)
    settings = inputs.resolve(table, Settings())
    assert (settings.time_col, inputs.count_rows(table, settings).rows) == ("none", {"all": 2})


@pytest.mark.parametrize(
    "asked",
    [["2017-03-05", "n/a"], ["5 March 2017", "6 May 2018"], [1998, 2004], [20170305, 20170306], [1488700000] * 2],
)
def test_dates_under_an_unusual_name_are_pointed_out_unless_they_are_turned_off(asked):
    table = table_of(text=["a", "b"], asked=asked)
    with pytest.raises(UserError, match=r"though 'asked' holds dates .* Give --time-col one of"):
        inputs.resolve(table, Settings())
    assert inputs.count_rows(table, inputs.resolve(table, Settings(time_col="None"))).rows == {"all": 2}


def test_settings_that_speak_of_dates_need_them():
    with pytest.raises(UserError, match="No column has a usual name for the time"):
        inputs.resolve(table_of(text=["a"]), Settings(period="year"))
    with pytest.raises(UserError, match="--until needs dates"):
        inputs.resolve(table_of(text=["a"], date=[date(2017, 3, 5)]), Settings(time_col="none", until="2017"))


def test_a_file_of_answers_is_checked_fitted_listed_and_scored(tmp_path, capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr()

    answers, model = tmp_path / "answers.csv", tmp_path / "model"
    ANSWERS.to_pandas().to_csv(answers, index=False)
    assert "Warning" not in run("check", answers).out
    assert run("fit", answers, "--output", model).err.count("no dates") == 1
    heading, *topics = run("topics", model).out.splitlines()
    assert (" ".join(heading.split()), len(topics)) == ("id topic documents share 95% interval top words", 4)
    assert "Nothing can change" in run("changes", model).out
    assert "no periods to add to" in run("update", model, answers, status=2).err
    run("report", model, "--output", tmp_path / "report.html")
    run("transform", model, answers, "--output", tmp_path / "scored")
    run("evaluate", model, answers)


def test_in_python_each_theme_is_a_topic_and_a_document_can_be_erased():
    model = SDDM().fit(ANSWERS)
    assert (model.periods, set(corpora.by_theme(model))) == (["all"], set(corpora.STORY[2020]))
    assert model.erase(ANSWERS.slice(0, 1))["sampled"] == 1
