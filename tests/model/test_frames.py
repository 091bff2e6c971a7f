import datetime

import pandas as pd
import pyarrow as pa

from sddm_spark.model.frames import to_arrow


def test_whatever_a_pandas_frame_holds_becomes_arrow():
    frame = pd.DataFrame(
        {
            0: ["text", float("nan")],
            "mixed": [2020, "2021"],
            "group": pd.Categorical(["a", None]),
            "month": pd.PeriodIndex(["2020-01", "2020-02"], freq="M"),
            "counts": [{"war": 2}, {"peace": 1}],
            "record": [{"year": 1}, {"year": 2}],
        },
        index=pd.Index(["x", "y"], name="id"),
    )
    table = to_arrow(frame)
    assert table.schema.field("group").type == pa.string()
    assert table.to_pydict() == {
        "0": ["text", None],
        "mixed": ["2020", "2021"],
        "group": ["a", None],
        "month": [datetime.datetime(2020, 1, 1), datetime.datetime(2020, 2, 1)],
        "counts": [[("war", 2)], [("peace", 1)]],
        "record": [{"year": 1}, {"year": 2}],
        "id": ["x", "y"],
    }
