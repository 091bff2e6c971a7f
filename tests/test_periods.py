from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark import periods
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings

days = st.dates(date(100, 1, 1), date(2999, 12, 31))
lengths = st.sampled_from(periods.PERIODS)


def test_a_day_has_a_label_for_each_length():
    labels = [periods.period_of(date(2017, 3, 5), period) for period in periods.PERIODS]
    assert labels == ["2017-03-05", "2017-W09", "2017-03", "2017-Q1", "2017", "2010s"]


def test_iso_weeks_cross_new_year():
    assert periods.period_of(date(2021, 1, 3), "week") == "2020-W53"
    assert periods.period_of(date(2018, 12, 31), "week") == "2019-W01"
    assert [periods.next_label(week) for week in ("2020-W52", "2020-W53")] == ["2020-W53", "2021-W01"]


@given(days, lengths)
def test_a_period_holds_its_days_and_meets_its_neighbours(day, period):
    label = periods.period_of(day, period)
    start, end = periods.bounds(label)
    assert start <= day < end
    assert periods.bounds(periods.next_label(label))[0] == end
    assert periods.previous_label(periods.next_label(label)) == label
    assert periods.check_label(label, period, "--until") == periods.check_label(label, period, "--from") == label


@given(days, days, lengths)
def test_labels_sort_by_time(one, other, period):
    assert periods.period_of(min(one, other), period) <= periods.period_of(max(one, other), period)


@pytest.mark.parametrize(
    ("given_label", "period", "first", "last"),
    [
        ("2017-03-05", "month", "2017-03", "2017-03"),
        ("2017-03-05T00:00:00+00:00", "week", "2017-W09", "2017-W09"),
        (" 2017/3 ", "month", "2017-03", "2017-03"),
        ("201703", "quarter", "2017-Q1", "2017-Q1"),
        ("2017q2", "month", "2017-04", "2017-06"),
        (2017, "month", "2017-01", "2017-12"),
        ("1990", "decade", "1990s", "1990s"),
        ("1990s", "year", "1990", "1999"),
    ],
)
def test_a_finer_or_coarser_spelling_is_accepted(given_label, period, first, last):
    assert periods.check_label(given_label, period, "--from") == first
    assert periods.check_label(given_label, period, "--until") == last


@pytest.mark.parametrize("label", ["", "last", "2017-13", "2017-00", "2017-02-30", "2017-W53", "2017-Q5", "0000", "17"])
def test_a_label_that_names_no_period_is_refused_with_an_example(label):
    with pytest.raises(UserError, match="--until must name a month, such as 2017-03"):
        periods.check_label(label, "month", "--until")


@given(st.integers(1, periods.LAST_NUMBER - 1))
def test_numbered_periods_sort_and_have_neighbours_like_any_others(number):
    label = periods.check_label(str(number), periods.NUMBER, "--until")
    assert (int(label), periods.is_numbered(label), periods.length_of(label)) == (number, True, periods.NUMBER)
    assert periods.previous_label(label) < label < periods.next_label(label) == periods.numbered(number + 1)
    assert periods.has_ended(label, Settings())


def test_a_number_and_a_date_do_not_name_each_others_periods():
    assert [periods.check_label(label, None, "--until") for label in ("5", "2017-03")] == ["005", "2017-03"]
    with pytest.raises(UserError, match="must name a number, such as 3, not '2017'"):
        periods.check_label("2017", periods.NUMBER, "--from")


def test_a_fiscal_year_names_the_year_in_which_it_starts():
    assert [periods.check_label(label, "year", "--until") for label in ("2007-08", "2014/15")] == ["2007", "2014"]


def test_the_present_period_has_not_ended():
    today = periods.period_of(datetime.now(UTC).date(), "decade")
    assert [periods.has_ended(label, Settings()) for label in (periods.previous_label(today), today)] == [True, False]
