import random
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pytest

from sddm_spark import inputs, periods
from sddm_spark.inputs.times.labels import time_field
from sddm_spark.inputs.times.pushdown import unwanted_ranges
from tests.inputs.helpers import labels, resolved, saved, times, tuples
from tests.inputs.test_sources import save_parquet

STYLES = ["%Y-%m-%d", "%Y-%m-%dT%H:%M-11:00", "%Y-%m-%d %H:%M+14:00", "%d/%m/%Y", "%Y %b %d", "%Y/%m/%d", "%Y%m%d"]
STYLES += ["%Y-%m", "%Y", "%G-W%V", "{0.year}-{0.month}-{0.day}", "%d %B %Y", "%Y Winter", "%Y %b-Dec", "%Y-{2:02}"]


@pytest.mark.parametrize(
    ("kind", "styles", "given"),
    [
        ("string", STYLES, {"time_format": "dmy", "period": "day"}),
        ("string", STYLES, {"time_format": "dmy", "period": "month"}),
        ("string", STYLES, {"time_format": "dmy", "period": "year", "merge_before": "2000"}),
        ("int64", ["%Y", "%Y%m", "%Y%m%d", "%Y%m%d%H%M%S"], {"period": "quarter"}),
        ("int64", ["{1}000"], {"time_format": "milliseconds", "period": "week", "time_zone": "Asia/Tokyo"}),
        (pa.timestamp("ns", "UTC"), ["%Y-%m-%d %H:%M:00Z"], {"period": "day"}),
        ("date32", ["%Y-%m-%d"], {"period": "week"}),
    ],
)
def test_the_comparisons_never_shut_out_a_wanted_row(kind, styles, given):
    draw, settings = random.Random(0), resolved(**given)
    edges = [datetime(*month, 1, tzinfo=UTC) for month in [(1900, 1), (2000, 1), (2019, 10), (2020, 3)]]
    moments = [draw.choice(edges) + timedelta(hours=draw.randrange(-120, 120)) for _ in range(600)]
    spelled = [(moment, int(moment.timestamp()), (moment.year + 1) % 100) for moment in moments]
    values = pa.array([parts[0].strftime(draw.choice(styles)).format(*parts) for parts in spelled]).cast(kind)
    table = times(values)
    rows = list(zip(values.to_pylist(), labels(table, **given), strict=True))
    near = {edge.date() + timedelta(days) for edge in edges for days in (-1, 0, 1)}
    for wanted in {periods.period_of(day, settings.period) for day in near}:
        ranges = unwanted_ranges(time_field(table.schema, settings), settings, wanted, wanted)
        shut_out = [label for value, label in rows if any(low <= value < high for low, high in ranges)]
        assert shut_out
        assert wanted not in shut_out


def test_the_local_engine_opens_no_file_of_an_unwanted_partition(engine, tmp_path):
    for year in (2019, 2020, "__HIVE_DEFAULT_PARTITION__"):
        save_parquet(tmp_path / f"time={year}/a.parquet", text=["a"])
    settings = resolved(period="year")
    table = inputs.open_source(engine, str(tmp_path), settings)
    saved(tmp_path / "time=2019/a.parquet", "spoiled")
    found = tuples(inputs.documents(table, settings, first="2020").select(["period", "drop"]))
    assert set(found) == {("2020", None), (None, "null_time")}
