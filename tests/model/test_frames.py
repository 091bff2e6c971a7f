import datetime
import pickle

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark.model.frames import from_arrow, to_arrow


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
    assert table.schema.field("group").type in (pa.string(), pa.large_string())
    assert table.to_pydict() == {
        "0": ["text", None],
        "mixed": ["2020", "2021"],
        "group": ["a", None],
        "month": [datetime.datetime(2020, 1, 1), datetime.datetime(2020, 2, 1)],
        "counts": [[("war", 2)], [("peace", 1)]],
        "record": [{"year": 1}, {"year": 2}],
        "id": ["x", "y"],
    }


def test_bins_periods_and_filled_lists_keep_their_meaning():
    frame = pd.DataFrame(
        {
            "bin": pd.cut([1, 9, float("nan")], [0, 5, 10]),
            "quarter": pd.Categorical(pd.PeriodIndex(["2020Q1", "2020Q2", None], freq="Q")),
            "tokens": ["", ["heat pump"], {"b", "a"}],
            "groups": [["a", "b"], "New York", 0],
            "counts": [{"war": 2}, "", {"peace": 1}],
        }
    )
    assert to_arrow(frame).to_pydict() == {
        "bin": ["(0, 5]", "(5, 10]", None],
        "quarter": ["2020-Q1", "2020-Q2", None],
        "tokens": [None, ["heat pump"], ["a", "b"]],
        "groups": [["a", "b"], ["New York"], None],
        "counts": [[("war", 2)], None, [("peace", 1)]],
    }


def test_quarters_stand_for_their_starts_in_a_model_by_the_month():
    frame = pd.DataFrame({"time": pd.PeriodIndex(["2020Q2"], freq="Q")})
    assert to_arrow(frame, "month")["time"].to_pylist() == [datetime.datetime(2020, 4, 1)]
    assert to_arrow(frame, "quarter")["time"].to_pylist() == ["2020-Q2"]


MAPS = pa.table(
    {"n": [1, 2, 3], "map": pa.array([[(3, 0.5), (7, 0.5)], None, [(7, 1)]], pa.map_(pa.int32(), pa.float32()))}
)


def test_a_column_of_dicts_is_saved_as_a_map_and_opens_without_this_package(tmp_path):
    frame = from_arrow(MAPS, "pandas")
    frame = pd.concat([frame[:1], frame[1:]]).merge(pd.DataFrame({"n": [1, 2, 3]}))
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_feather(tmp_path / "a.feather")
    assert pq.read_table(tmp_path / "a.parquet").to_pydict() == MAPS.to_pydict()
    assert (
        pd.read_parquet(tmp_path / "a.parquet")["map"][2]
        == pd.read_feather(tmp_path / "a.feather")["map"][2]
        == [(7, 1)]
    )


@pytest.mark.parametrize(
    "use",
    [
        "frame['map'].tolist()",
        "frame['map'].values[0]",
        "frame.loc[2, 'map'], frame.iloc[1].tolist(), frame.to_numpy().tolist()",
        "frame['map'].isna().tolist()",
        "frame['map'].dropna().apply(pd.Series).fillna(0).to_dict()",
        "frame['map'].map(lambda row: (row or {}).get(3, 0)).tolist()",
        "frame['map'].map(lambda row: row or {}).tolist()",
        "frame['map'].str.get(7).fillna(0).tolist(), frame['map'].str.len().fillna(0).tolist()",
        "frame.explode('map').to_dict('list')",
        "frame['map'].fillna('').tolist(), frame['map'].where(frame.n > 2, 0).tolist()",
        "pd.json_normalize(frame['map'].dropna()).fillna(0).to_dict()",
        "frame.groupby(frame.n % 2)['map'].agg(list).tolist()",
        "frame.groupby(frame.n % 2).first().to_dict(), frame.groupby(frame.n % 2).count().to_dict()",
        "frame.to_json(), frame.to_csv(), frame.to_dict('records'), frame['map'].astype(str).tolist()",
        "frame.to_string(), frame.sort_values('n', ascending=False).to_dict('list')",
        "frame.select_dtypes('number').to_dict(), frame.describe().to_dict()",
        "pickle.loads(pickle.dumps(frame)).to_dict(), frame.equals(frame.copy())",
    ],
)
def test_it_behaves_as_a_column_of_objects_does(use):
    frames = from_arrow(MAPS, "pandas"), MAPS.to_pandas(maps_as_pydicts="strict")
    ours, plain = (eval(use, {"frame": frame, "pd": pd, "pickle": pickle}) for frame in frames)
    assert ours == plain
