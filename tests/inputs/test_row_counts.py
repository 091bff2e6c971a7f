from datetime import date, timedelta

import pyarrow as pa
import pytest

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from tests.inputs.helpers import resolved, saved, table_of, times


def counts_of(rows, time, group):
    """`time` and `group` give a row's values from its number. The text is of a type that could not be read."""
    table = table_of(time=list(map(time, range(rows))), team=list(map(group, range(rows))), text=[True] * rows)
    return inputs.count_rows(table, resolved(group_col="team"))


def day(number):
    return date(2000, 1, 1) + timedelta(number)


def test_rows_are_counted_once_and_documents_once_a_group_without_reading_the_text():
    time = ["2017-03-05", "2017-03-05", "2017-03-06", None, "soon"]
    assert counts_of(5, time.__getitem__, lambda row: None if row == 2 else ["a", "b"][: row + 1]) == inputs.RowCounts(
        rows={"2017-03-05": 2, "2017-03-06": 1},
        partitions={("2017-03-05", "a"): 2, ("2017-03-05", "b"): 1},
        undated={"bad_time": 1, "null_time": 1},
    )


def test_a_group_in_a_file_is_one_however_its_accents_are_stored(engine, tmp_path, caplog):
    rows = "".join(f'2017-03-05,"{group}",words\n' for group in ("Caf\xe9", "Cafe\u0301", "['a', 'b']"))
    settings = resolved(group_col="team")
    table = inputs.open_source(engine, str(saved(tmp_path / "a.csv", f"time,team,text\n{rows}")), settings)
    assert inputs.count_rows(table, settings).partitions["2017-03-05", "Caf\xe9"] == 2
    assert "is text, so it is one group" in caplog.text


def test_a_thousand_periods_and_four_hundred_groups_are_fine():
    counts = counts_of(51_000, lambda row: day(row % 1001), lambda row: row % 400)
    assert (len(counts.rows), len(counts.partitions)) == (1001, 51_000)


@pytest.mark.parametrize(
    ("rows", "time", "group", "message"),
    [
        (0, lambda row: day(0), lambda row: 1, "has no rows"),
        (3, lambda row: None, lambda row: 1, r"No row has a usable time in column 'time'.\s+3 null_time"),
        (2000, lambda row: day(0), int, "2,000 different values in 2,000 documents. Is it a timestamp or an id"),
        (2000, lambda row: day(0), lambda row: day(row % 99), "99 different values, such as '2000-01-01'"),
        (60_000, lambda row: day(0), int, "different values, and the limit is 10,000"),
        (20_001, day, lambda row: 1, "20,001 periods.*longer --period"),
    ],
)
def test_an_input_that_is_empty_or_past_the_limits_is_refused(rows, time, group, message):
    with pytest.raises(UserError, match=message):
        counts_of(rows, time, group)


def test_a_large_share_of_lost_rows_stops_the_job_unless_allowed():
    dropped = {"null_text": 1, "bad_time": 2}
    with pytest.raises(UserError, match=r"(?s)3 of 9 rows.*2 bad_time.*--time-format.*1 null_text.*--max-dropped 0.34"):
        inputs.refuse_losses(dropped, 9, Settings(), inputs.ADVICE)
    assert inputs.refuse_losses(dropped, 9, Settings(max_dropped=0.34), inputs.ADVICE) is None


def test_small_talk_needs_no_option_but_a_limit_that_is_given_counts_it():
    chat, table = pa.schema({"text": pa.string(), "photo": pa.string()}), pa.schema({"text": pa.string()})
    said_little, pictures = {"too_short": 3, "no_known_words": 2}, {"null_text": 4}
    assert "5 of 10 rows" in inputs.refuse_losses(said_little, 10, Settings(), inputs.ADVICE, table)
    assert "4 of 10 rows" in inputs.refuse_losses(pictures, 10, Settings(), inputs.ADVICE, chat)
    for dropped, settings, source in (
        (said_little, Settings(max_dropped=0.4), chat),
        (pictures, Settings(), table),
        (said_little | pictures, Settings(), chat),
    ):
        with pytest.raises(UserError, match="--max-dropped"):
            inputs.refuse_losses(dropped, 10, settings, inputs.ADVICE, source)


def test_a_period_that_is_too_fine_is_pointed_out_with_one_that_is_not():
    days = [str(day(number)) for number in range(365)]
    thin, full = (inputs.RowCounts(dict.fromkeys(days, size), {}, {}) for size in (3, 300))
    assert "has 3 documents. With --period month" in inputs.advice_on_period(thin, resolved())
    assert inputs.advice_on_period(full, resolved()) is None


MONTHS = ["2020-01-05", "2020-02-05", "2020-03-05"]


@pytest.mark.parametrize(
    ("time", "given", "left_out"),
    [
        (["1970-01-01", "1900-01-01", *MONTHS], {}, ["1900-01", "1970-01"]),
        ([0, 1_580_000_000, 1_580_000_001], {"time_format": "seconds", "time_zone": "America/Lima"}, ["1969-12"]),
        ([date(2099, 12, 31), date(2020, 1, 5), date(2020, 1, 6)], {}, ["2099-12"]),
        ([f"{year}-01-01" for year in range(1970, 1975)], {"period": "year"}, []),
        ([f"{year}-01-01" for year in range(1900, 2020, 20)], {"period": "year"}, []),
        (["1970-01-01", "1970-01-20", *MONTHS], {}, []),
    ],
    ids=["text", "seconds", "never", "years from 1970", "snapshots", "real days beside it"],
)
def test_a_date_that_stands_for_none_is_no_period_but_the_same_day_among_its_neighbours_is(time, given, left_out):
    counts = inputs.count_rows(times(time), resolved(**{"period": "month"} | given))
    assert list(counts.placeholders) == left_out
    assert (sum(counts.rows.values()), counts.undated.get("bad_time", 0)) == (len(time) - len(left_out), len(left_out))
    assert {period for period, _ in counts.partitions} == set(counts.rows)


def test_any_other_period_far_from_the_rest_is_pointed_out(caplog):
    assert "1900" in inputs.count_rows(times([1900, 2019, 2020, 2021]), resolved(period="year")).rows
    assert "1900 lies far from every other period" in caplog.text
