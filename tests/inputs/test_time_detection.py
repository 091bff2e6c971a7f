import pytest

from sddm_spark.errors import UserError
from sddm_spark.inputs import resolve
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
        ([42799], {}, "--time-format excel"),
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
