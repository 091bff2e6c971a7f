from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from sddm_spark.errors import UserError
from sddm_spark.inputs import documents, resolve
from sddm_spark.settings import Settings
from tests.inputs.helpers import table_of, times


@pytest.mark.parametrize(
    ("values", "time_format", "period"),
    [
        ([1665, None, 2017], "ymd", "year"),
        (["2017-03", "NaN"], "ymd", "month"),
        (["2017Q1", "2017Q2", "soon"], "ymd", "quarter"),
        (["01/02/2017"] * 50 + ["13/02/2017"], "dmy", "month"),
        (["1/2/17 10:00", "2/13/17 9:00"], "mdy", "month"),
        ([20170305, 0], "ymd", "month"),
        ([1488709230.5, -3e9], "seconds", "month"),
        (["1488709230000"], "milliseconds", "month"),
    ],
)
def test_the_whole_column_settles_the_format_and_the_period(values, time_format, period):
    settings = resolve(times(values), Settings())
    assert (settings.time_format, settings.period) == (time_format, period)


@pytest.mark.parametrize(
    ("values", "given", "message"),
    [
        (["01/02/2017", "03/04/2017"], {}, "'01/02/2017', are ambiguous. Give --time-format dmy"),
        (["13/02/2017", "02/13/2017"], {}, "not all in one order"),
        (["17/03/05"], {}, "may start with the day or the year"),
        ([42799], {}, "2017-03-05, as in a spreadsheet, give --time-format excel"),
        ([17897], {}, "2019-01-01, in days from 1970 as in R, give --time-format days"),
        (["5 March", "Spring"], {}, "have no year"),
        (["2017-03-05 10:00 IST"], {}, "zone is unknown, or is the name of several"),
        (["2010-2014"], {}, "span several years"),
        ([1, 2], {"period": "month"}, "name no month of the calendar. Give --period number"),
        ([1488709230, 1488709230000], {}, "seems to mix"),
        (["soon"], {}, "such as 'soon', which cannot be read as times"),
        ([2017], {"period": "month"}, "holds years, which cannot be placed in a month"),
    ],
)
def test_what_the_column_cannot_settle_is_asked_for(values, given, message):
    with pytest.raises(UserError, match=message):
        resolve(times(values), Settings(**given))


def test_resolved_settings_are_kept_without_reading_a_later_table():
    first = resolve(times(["13/02/2017"]), Settings(time_col="TIME"))
    unreadable = table_of(id=[1], Time=["a"], Text=["b"])
    unreadable = unreadable.map(lambda batches: 1 / 0, unreadable.schema)
    assert resolve(unreadable, first) == first
    assert first.time_col == "TIME"


@pytest.mark.parametrize(
    "given", [{"time_zone": "Mars/Olympus"}, {"encoding": "rot13"}, {"delimiter": ";;"}, {"merge_before": "then"}]
)
def test_a_bad_input_setting_is_refused_by_its_flag(given):
    with pytest.raises(UserError, match="--" + next(iter(given)).replace("_", "-")):
        Settings(**given)


@pytest.mark.parametrize(
    ("values", "given", "expected"),
    [
        (["2007-08", "2011-12", "2012-13"], {}, ["2007", "2011", "2012"]),
        (["2007-08", "2008-09"], {}, ["2007", "2008"]),
        (["2007-07", "2007-08", "2008-09"], {}, ["2007-07", "2007-08", "2008-09"]),
        (["2007-08"], {}, ["2007-08"]),
        (["2007-08"], {"time_format": "fiscal"}, ["2007"]),
        (["2007-08 Q1", "2007-08 Q2"], {}, ["2007-Q1", "2007-Q2"]),
        (["Spring 2018", "Fall 2018"], {}, ["2018-Q2", "2018-Q4"]),
        (["2018 Nov 30", "2019 Dec 1", "2020"], {}, ["2018", "2019", "2020"]),
        ([0, 2, 10], {}, ["000", "002", "010"]),
        ([2.0, 10.0, None], {}, ["002", "010", None]),
        (["Wave 2", "w10", "3rd round"], {"merge_before": 4}, ["003", "010", "003"]),
        ([99, 100, 118], {}, ["099", "100", "118"]),
        ([110, 118], {"period": "number"}, ["110", "118"]),
        ([0, 800, 900], {}, [None, "0800", "0900"]),
        (["98", "03"], {"century_start": 1950}, ["1998", "2003"]),
        (["5-Mar-55"], {"century_start": 1900}, ["1955-03"]),
        (["17/03/05"], {"time_format": "yymmdd"}, ["2017-03"]),
        (["2020-01", "2020-14", "2020-21"], {}, ["2020-W01", "2020-W14", "2020-W21"]),
        ([202012, 202013], {}, ["2020-W12", "2020-W13"]),
        (["2020-01", "2020-02"], {"time_format": "weeks"}, ["2020-W01", "2020-W02"]),
        (["2020-12"] * 40 + ["2020-13"], {}, ["2020-12"] * 40 + [None]),
        ([17897, -1], {"time_format": "days"}, ["2019-01", "1969-12"]),
    ],
)
def test_the_column_as_a_whole_says_what_its_values_mean(values, given, expected):
    settings = resolve(times(values), Settings(**given))
    assert documents(times(values), settings).collect()["period"].to_pylist() == expected


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (["5-Mar-55"], "--century-start"),
        (["2007-08"], "--time-format fiscal"),
        (["2007-08", "2008-09"], "fiscal years"),
        (["2020-01", "2020-14"], "ISO weeks"),
        (["2020-01-01T00:00:00+01:00"], "--time-zone"),
        ([datetime(2020, 1, 1, tzinfo=ZoneInfo("Europe/Berlin"))], "--time-zone"),
    ],
)
def test_a_reading_that_may_be_wrong_is_pointed_out(values, said, caplog):
    resolve(times(values), Settings())
    assert said in caplog.text


def test_a_column_of_short_years_is_not_taken_for_numbered_periods():
    with pytest.raises(UserError, match=r"--century-start.*--period number"):
        resolve(table_of(year=[98, 99, 0, 1], text=["a"] * 4), Settings())


def test_a_columns_name_tells_weeks_from_months_and_casts_doubt_on_years(caplog):
    assert resolve(table_of(week=["2020-01", "2020-09"], text=["a"] * 2), Settings()).period == "week"
    resolve(table_of(month=[600, 601], text=["a"] * 2), Settings())
    assert "named for months, but '600' is read as a year" in caplog.text
