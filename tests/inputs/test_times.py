import random
import zoneinfo
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark import periods
from sddm_spark.inputs.times.spellings import read_time
from tests.inputs.helpers import labels, times

MARCH_5 = [
    *("2017-03-05", " 2017/3/5 ", "2017.03.05", "20170305", "20170305.0", "20170305102030", "20170305T102030Z"),
    *("2017-03-05 23:59:59.999", "2017-03-04T23:30:00-05:00", "2017-03-06T01:00+0530", "2017-03-04 19:00 PST"),
    *("5 March 2017", "March 5th, 2017", "05-Mar-17", "05MAR2017", "Sunday, the 5th of Mar. 2017", "2017年3月5日"),
    *("Sun, 05 Mar 2017 10:20:30 GMT", "Sat Mar 04 20:19:24 -0800 2017", "05/Mar/2017:13:55:36 -0700", "5. März 2017"),
    *("Mar 4, 2017 at 11:15 PM EST", "5 de marzo de 2017", "05/03/2017", "5.3.17 12:00 a.m.", "\xa02017-03-05\u200b"),
    *("Sat Mar 04 2017 22:00:00 GMT-0500 (Eastern Standard Time)", "2017-03-05 00:30:00+00", "05-03-2017 10:20"),
]
NO_DAY = [None, "", "soon", "2017-02-30", "31/04/2017", "9999-12-31", "0001-01-01", "March 17", "2017-03", "2017"]
NO_DAY += ["-2017", "2017-03-05 10:00 IST", "2017-03-05 to 2017-04-05", "9" * 30, "5 Smarch 2017", "'; --"]


def test_the_usual_spellings_are_read_and_nothing_else_is():
    found = labels(times(MARCH_5 + NO_DAY), time_format="dmy")
    assert dict(zip(MARCH_5 + NO_DAY, found, strict=True)) == dict.fromkeys(MARCH_5, "2017-03-05") | dict.fromkeys(
        NO_DAY
    )


def test_months_quarters_weeks_and_years_are_read_for_a_period_that_is_long_enough():
    spelled = ["2017-04", "4/2017", "April 2017", "Apr-17", "201704", "2017M04", "Q2 2017", "2017Q2", "2017-W14"]
    table = times([*spelled, "2017", "2017.5", "2017-W53"])
    assert labels(table, period="quarter") == ["2017-Q2"] * len(spelled) + [None] * 3
    assert labels(table, period="year") == ["2017"] * (len(spelled) + 2) + [None]


@pytest.mark.parametrize("period", periods.PERIODS)
def test_random_dates_get_the_labels_that_python_gives_them(period):
    draw = random.Random(period)
    days = [
        date(draw.randrange(1000, 2100), 1, 1) + timedelta(draw.randrange(-6, draw.choice([6, 365])))
        for _ in range(150)
    ]
    styles = ["%Y-%m-%d", "%m/%d/%Y", "%B %d, %Y", "%a %d %b %Y 23:59", "%Y%m%d"]
    table = times([day.strftime(draw.choice(styles)) for day in days])
    assert labels(table, period=period, time_format="mdy") == [periods.period_of(day, period) for day in days]


def test_random_offsets_are_taken_to_the_chosen_zone():
    draw = random.Random(0)
    instants = [datetime.fromtimestamp(draw.randrange(10**9, 2 * 10**9), UTC) for _ in range(100)]
    written = [instant.astimezone(timezone(timedelta(minutes=15 * draw.randrange(-48, 56)))) for instant in instants]
    in_tokyo = [str((instant + timedelta(hours=9)).date()) for instant in instants]
    assert labels(times([time.isoformat() for time in written]), time_zone="Asia/Tokyo") == in_tokyo


def test_random_text_never_raises():
    draw = random.Random(0)
    parts = ["2017", "0", "13", "99999999999", "-", "/", ":", " ", "T", "W", "Q", "z", "+", "mar", "pm", ".", "\\", "é"]
    found = labels(times(["".join(draw.choices(parts, k=draw.randrange(9))) for _ in range(500)]), period="year")
    assert all(label is None or periods.length_of(label) == "year" for label in found)


@pytest.mark.parametrize(
    ("kind", "value", "options", "label"),
    [
        (pa.date32(), date(1582, 10, 10), {}, "1582-10-10"),
        (pa.timestamp("ns", "UTC"), datetime(1850, 12, 31, 23, 30), {}, "1850-12-31"),
        (pa.timestamp("s", "UTC"), datetime(2017, 3, 31, 22, 30), {"time_zone": "Europe/Paris"}, "2017-04-01"),
        (pa.timestamp("us"), datetime(2017, 3, 31, 23, 30), {"time_zone": "Europe/Paris"}, "2017-03-31"),
        (pa.int32(), 800, {"period": "decade"}, "0800s"),
        (pa.float64(), 2017.0, {"period": "year"}, "2017"),
        (pa.float64(), float("nan"), {"time_format": "seconds"}, None),
        (pa.int64(), 20170305102030, {}, "2017-03-05"),
        (pa.int64(), 201713, {"period": "year"}, None),
        (pa.int64(), -1, {"time_format": "milliseconds"}, "1969-12-31"),
        (pa.int64(), -(2**63), {"time_format": "seconds"}, None),
        (pa.large_string(), "1488709230.5", {"time_format": "seconds"}, "2017-03-05"),
        (pa.decimal128(10, 2), Decimal("42799.75"), {"time_format": "excel"}, "2017-03-05"),
        (pa.int32(), 1665, {"period": "year", "merge_before": "1882"}, "1881"),
        (pa.int32(), 1882, {"period": "year", "merge_before": "1882"}, "1882"),
    ],
)
def test_a_typed_time_gets_its_label_and_a_null_gets_none(kind, value, options, label):
    assert labels(times([value, None], kind), **options) == [label, None]


@pytest.mark.parametrize(
    ("period", "label", "spellings"),
    [
        (
            "year",
            "2014",
            "2014-15|2014/15|2014–2015|FY2014|FY 14|FY14/15|FY 2014-15|Fiscal Year 2014|2014 Dec-2015 Jan",
        ),
        ("year", "1999", "1999-00|1999/2000|Fall 1999-2000"),
        ("quarter", "2019-Q1", "2019 Winter|Winter 2018-19|2018-2019 Winter|Winter/Spring 2019|FY19 Q1|1Q19|2019-H1"),
        (
            "quarter",
            "2019-Q4",
            "Fall 2019|2019 Autumn|Herbst 2019|2019 Fall-Winter|4th quarter 2019|2019 Fall-2020 Winter",
        ),
        ("month", "2019-03", "2019 Mar-Apr|March/April 2019|Mar–Apr 2019|March to May 2019|Mar 2019 - Feb 2020"),
        ("month", "2019-12", "Dec-Jan 2020|2019 Dec-Jan|2019 Dec 28-2020 Jan 3"),
        (
            "day",
            "2019-03-05",
            "2019 Mar 5-11|5-7 March 2019|March 5-7, 2019|2019/03/05/|Dienstag, 5. März 2019 10.30 Uhr",
        ),
        ("day", "2019-03-05", "March 5, 2019 Tuesday|March 5, 2019, Tuesday, Final Edition|martes, 5 de marzo de 2019"),
        (
            "day",
            "2019-03-05",
            "March 4, 2019 Monday 9:42 PM EST|March 4, 2019 Monday 10:00 PM Eastern Time|5 mars 2019 à 10h30",
        ),
        ("day", "2019-03-05", "2019-03-05Z|2019-03-05+01:00|March 5, 2019 EST|2019-03-05 (Tue)|6:27 PM - 5 Mar 2019"),
        ("day", "2019-03-05", "2019-03-06 09:00 AEDT|2019-03-04 20:00 America/New_York|March 5, 2019 3pm"),
    ],
)
def test_fiscal_years_seasons_ranges_weekdays_and_zones_are_read(period, label, spellings):
    spelled = spellings.split("|")
    assert dict(zip(spelled, labels(times(spelled), period=period), strict=True)) == dict.fromkeys(spelled, label)


@given(st.integers(1000, 2998), st.sampled_from(["{}-{}", "{}/{}", "FY {}–{}"]), st.sampled_from([2, 4]))
def test_any_fiscal_year_is_the_year_in_which_it_starts(year, style, digits):
    time = read_time(style.format(year, str(year + 1)[-digits:]), "fiscal")
    assert (time.day.year, time.unit) == (year, "year")


@given(st.integers(1000, 2900), st.integers(0, 99))
def test_a_year_of_two_digits_lies_in_the_century_that_is_given(start, year):
    found = read_time(f"5-Mar-{year:02}", "ymd", start).day.year
    assert (found % 100, start <= found < start + 100) == (year, True)


def test_days_in_a_zone_are_right_on_either_side_of_a_change_of_the_clocks():
    instants = range(1_508_020_000, 1_508_130_000, 1700)  # São Paulo's went forward at midnight
    zone = zoneinfo.ZoneInfo("America/Sao_Paulo")
    found = labels(times(list(instants)), time_format="seconds", time_zone=zone.key)
    assert found == [str(datetime.fromtimestamp(instant, zone).date()) for instant in instants]


def test_a_very_long_time_is_not_searched():
    assert labels(times(["1:1 " * 10**6, " " * 10**6 + "x", "9" * 10**6])) == [None] * 3
