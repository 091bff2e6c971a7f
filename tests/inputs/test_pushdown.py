import random
from datetime import date, datetime, timedelta, timezone

import pytest

from sddm_spark import periods
from sddm_spark.inputs import documents
from sddm_spark.inputs.pushdown import prefilter
from sddm_spark.inputs.times import period_sql, time_field
from tests.inputs.helpers import resolved, times

STYLES = ["%Y-%m-%d", "%Y-%m-%dT%H:%M-11:00", "%Y-%m-%d %H:%M+14:00", "%d/%m/%Y", "%Y %b %d", "%Y/%m/%d", "%Y%m%d"]
STYLES += ["%Y-%m", "%Y", "%G-W%V", "{0.year}-{0.month}-{0.day}", "%d %B %Y"]


@pytest.mark.parametrize(
    ("kind", "styles", "given"),
    [
        ("string", STYLES, {"time_format": "dmy", "period": "day"}),
        ("string", STYLES, {"time_format": "dmy", "period": "month"}),
        ("string", STYLES, {"time_format": "dmy", "period": "year", "merge_before": "2000"}),
        ("bigint", ["%Y", "%Y%m", "%Y%m%d", "%Y%m%d%H%M%S"], {"period": "quarter"}),
        ("bigint", ["{1}000"], {"time_format": "milliseconds", "period": "week", "time_zone": "Asia/Tokyo"}),
        ("timestamp", ["%Y-%m-%d %H:%M:00Z"], {"period": "day"}),
        ("date", ["%Y-%m-%d"], {"period": "week"}),
    ],
)
def test_the_comparisons_never_shut_out_a_wanted_row(spark, kind, styles, given):
    draw, settings = random.Random(0), resolved(**given)
    edges = [datetime(*month, 1, tzinfo=timezone.utc) for month in [(1900, 1), (2000, 1), (2019, 10), (2020, 3)]]
    moments = [draw.choice(edges) + timedelta(hours=draw.randrange(-120, 120)) for _ in range(600)]
    written = [moment.strftime(draw.choice(styles)).format(moment, int(moment.timestamp())) for moment in moments]
    table = times(spark, [*written, None], kind)
    field = time_field(table, settings)
    labels = {
        periods.period_of(edge.date() + timedelta(days), settings.period) for edge in edges for days in (-1, 0, 1)
    }
    filters = [prefilter(field, settings, label, label) for label in sorted(labels)]
    rows = table.selectExpr("time", period_sql(field, settings), *filters).collect()
    for place, label in enumerate(sorted(labels), start=2):
        assert [row[0] for row in rows if (row[1] == label or row[0] is None) and not row[place]] == []
        assert not all(row[place] for row in rows)


@pytest.fixture(scope="module")
def stored(spark, tmp_path_factory):
    path = str(tmp_path_factory.mktemp("stored") / "table")
    days = times(spark, [date(2019, 12, 31), date(2020, 1, 1), date(2021, 1, 1), None], "date")
    seconds = "unix_date(time) * 86400L"
    spelled = ["year(time) AS year", "string(time) AS iso", f"timestamp_seconds({seconds}) AS instant"]
    table = days.selectExpr("*", *spelled, f"{seconds} AS epoch", "substr(time, 1, 7) AS month")
    table.coalesce(1).write.partitionBy("month").parquet(path)
    return spark.read.parquet(path)


@pytest.mark.parametrize("column", ["time", "year", "iso", "instant", "epoch", "month"])
def test_bounds_reach_the_source_and_undated_rows_still_come(stored, column, capsys):
    settings = resolved(time_col=column, period="year", time_format="seconds" if column == "epoch" else "ymd")
    frame = documents(stored, settings, first="2020", last="2020")
    frame.explain("formatted")
    heading, comparison = (
        ("PartitionFilters", "(month#") if column == "month" else ("PushedFilters", f"LessThan({column},")
    )
    assert any(line.startswith(heading) and comparison in line for line in capsys.readouterr().out.splitlines())
    assert {(row.period, row["drop"]) for row in frame.collect()} == {("2020", None), (None, "null_time")}
