import pytest

from sddm_spark.engines import choice
from sddm_spark.settings import Settings


class SparkWantedError(Exception):
    pass


def chosen(engine, **facts):
    def session():
        raise SparkWantedError

    pytest.importorskip("pyspark")
    try:
        return choice.choose_engine(Settings(engine=engine), session, **facts).name
    except SparkWantedError:
        return "spark"


@pytest.mark.parametrize(
    ("engine", "provided", "facts", "expected"),
    [
        ("auto", False, {}, "local"),
        ("auto", True, {}, "spark"),
        ("auto", True, {"in_memory": True}, "local"),
        ("auto", False, {"input_needs": "a catalog"}, "spark"),
        ("auto", False, {"model_needs": "a catalog"}, "spark"),
        ("local", True, {"model_needs": "a catalog"}, "local"),
        ("spark", False, {"in_memory": True}, "spark"),
    ],
)
def test_auto_is_the_callers_spark_or_one_that_a_location_needs(monkeypatch, engine, provided, facts, expected):
    monkeypatch.setattr(choice, "spark_is_provided", lambda: provided)
    monkeypatch.setattr(choice, "missing_for_spark", lambda: None)
    assert chosen(engine, **facts) == expected
