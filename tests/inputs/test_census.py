import pytest

from sddm_spark import inputs, periods
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from tests.inputs.helpers import resolved, saved


def survey_of(spark, rows, time, group):
    table = spark.range(rows).selectExpr(f"{time} AS time", f"{group} AS team", "raise_error('read') AS text")
    return inputs.survey(table, resolved(group_col="team"))


def test_rows_are_counted_once_and_documents_once_a_group_without_reading_the_text(spark):
    time = "array('2017-03-05', '2017-03-05', '2017-03-06', NULL, 'soon')[int(id)]"
    assert survey_of(spark, 5, time, "IF(id = 2, NULL, slice(array('a', 'b'), 1, int(id) + 1))") == inputs.Survey(
        rows={"2017-03-05": 2, "2017-03-06": 1},
        partitions={("2017-03-05", "a"): 2, ("2017-03-05", "b"): 1},
        undated={"bad_time": 1, "null_time": 1},
    )


def test_a_group_in_a_file_is_one_however_its_accents_are_stored(spark, tmp_path, caplog):
    rows = "".join(f'2017-03-05,"{group}",words\n' for group in ("Caf\xe9", "Cafe\u0301", "['a', 'b']"))
    settings = resolved(group_col="team")
    table = inputs.open_source(spark, str(saved(tmp_path / "a.csv", f"time,team,text\n{rows}")), settings)
    assert inputs.survey(table, settings).partitions["2017-03-05", "Caf\xe9"] == 2
    assert "is text, so it is one group" in caplog.text


def test_a_thousand_periods_and_four_hundred_groups_are_fine(spark):
    survey = survey_of(spark, 51_000, "DATE '2000-01-01' + int(id % 1001)", "id % 400")
    assert (len(survey.rows), len(survey.partitions)) == (1001, 51_000)


@pytest.mark.parametrize(
    ("rows", "time", "group", "message"),
    [
        (0, "DATE '2000-01-01'", "1", "has no rows"),
        (3, "cast(NULL AS date)", "1", r"No row has a usable time in column 'time'.\s+3 null_time"),
        (2000, "DATE '2000-01-01'", "id", "2,000 different values in 2,000 documents. Is it a timestamp or an id"),
        (2000, "DATE '2000-01-01'", "DATE '2000-01-01' + int(id % 99)", "99 different values, such as '2000-01-01'"),
        (60_000, "DATE '2000-01-01'", "id", "60,000 different values, and the limit is 10,000"),
        (20_001, "DATE '2000-01-01' + int(id)", "1", "20,001 periods.*longer --period"),
    ],
)
def test_an_input_that_is_empty_or_past_the_limits_is_refused(spark, rows, time, group, message):
    with pytest.raises(UserError, match=message):
        survey_of(spark, rows, time, group)


def test_a_large_share_of_lost_rows_stops_the_job_unless_allowed():
    dropped = {"null_text": 1, "bad_time": 2}
    with pytest.raises(UserError, match=r"(?s)3 of 9 rows.*2 bad_time.*--time-format.*1 null_text.*--max-dropped 0.34"):
        inputs.refuse_losses(dropped, 9, Settings(), inputs.ADVICE)
    assert inputs.refuse_losses(dropped, 9, Settings(max_dropped=0.34), inputs.ADVICE) is None


def test_a_period_that_is_too_fine_is_pointed_out_with_one_that_is_not():
    days = periods.labels_between("2017-01-01", "2017-12-31")
    thin, full = (inputs.Survey(dict.fromkeys(days, size), {}, {}) for size in (3, 300))
    assert "has 3 documents. With --period month" in inputs.advice_on_period(thin, resolved())
    assert inputs.advice_on_period(full, resolved()) is None
