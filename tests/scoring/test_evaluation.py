import pyarrow as pa
import pytest

from sddm_spark import UserError
from sddm_spark.scoring import evaluation
from tests.scoring.models import documents, model

EARLIER, LATER = documents(["farming"] * 30, 2020), documents(["law"] * 60, 2022)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return model(tmp_path_factory.mktemp("fitted") / "model")


def test_only_later_documents_are_predicted(fitted, caplog):
    unusable = pa.table({"theme": ["", ""], "year": [2022, 2022], "text": [None, "judge"]})
    scores = fitted.evaluate(pa.concat_tables([EARLIER, LATER, unusable]))
    assert (scores.topics, scores.live_topics, scores.documents, scores.duplicates) == (5, 5, 60, 0)
    best = (22 / 16 * 12) ** (16 / 22) * (22 / 6 * 8) ** (6 / 22)  # 16 words of a theme's 12, and 6 of 8 common ones
    assert 0.98 * best < scores.perplexity < 1.3 * best
    assert "seen" not in caplog.text


def test_a_sample_of_seen_documents_is_bounded_announced_and_the_same_in_any_order(fitted, monkeypatch, caplog):
    monkeypatch.setattr(evaluation, "MOST_PREDICTED", 5)
    monkeypatch.setattr(evaluation, "MOST_COUNTED", 15)
    caplog.set_level("INFO", "sddm_spark")
    scores = fitted.evaluate(EARLIER)
    assert scores.documents == 5
    assert "No document is after 2021" in caplog.text
    assert "from 30 rows, a reproducible sample" in caplog.text
    assert fitted.evaluate(pa.Table.from_batches(EARLIER.to_batches(4)[::-1])) == scores


def test_an_input_without_times_is_used_whole(fitted, caplog):
    assert fitted.evaluate(LATER.drop_columns(["year"])).documents == 60
    assert "no column 'year'" in caplog.text


@pytest.mark.parametrize(("text", "message"), [(" ", "no documents"), ("other words", "3 or more of the model's")])
def test_an_input_with_nothing_to_predict_is_refused(fitted, text, message):
    with pytest.raises(UserError, match=message):
        fitted.evaluate(pa.table({"year": [2022], "text": [text]}))
