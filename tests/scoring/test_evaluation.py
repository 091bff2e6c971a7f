import numpy as np
import pytest

from sddm_spark import UserError
from sddm_spark.scoring import evaluate, evaluation
from tests.scoring.models import frame, model


def documents(year, count, words):
    rng = np.random.default_rng(year)
    return [(year, " ".join(rng.choice(words, 40, p=[0.5, 0.3, 0.2]))) for _ in range(count)]


EARLIER = documents(2005, 30, ["apartheid", "sanctions", "regime"])
LATER = documents(2007, 60, ["trade", "tariff", "export"])


def test_only_later_documents_are_predicted(spark, tmp_path, caplog):
    scores = evaluate(model(spark, tmp_path), frame(spark, [*EARLIER, *LATER, (2007, None), (2007, "trade")]))
    assert (scores.topics, scores.live_topics, scores.documents) == (5, 5, 60)
    best = np.exp(-sum(p * np.log(p) for p in (0.5, 0.3, 0.2)))
    assert best < scores.perplexity < 1.15 * best
    assert scores.geometric_perplexity == pytest.approx(best, rel=0.03)
    assert (scores.npmi, scores.diversity, scores.duplicates) == pytest.approx((1, 1, 0))
    assert "seen" not in caplog.text


def test_a_sample_of_seen_documents_is_bounded_announced_and_the_same_in_any_order(
    spark, tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(evaluation, "MOST_PREDICTED", 5)
    monkeypatch.setattr(evaluation, "MOST_COUNTED", 15)
    caplog.set_level("INFO", "sddm_spark")
    store = model(spark, tmp_path)
    scores = evaluate(store, frame(spark, EARLIER))
    assert scores.documents == 5
    assert "No document is after 2006" in caplog.text
    assert "from 30 rows, a reproducible sample" in caplog.text
    assert evaluate(store, frame(spark, EARLIER[::-1]).repartition(3)) == scores


@pytest.mark.parametrize(("text", "message"), [(" ", "no documents"), ("other words", "2 or more of the model's")])
def test_an_input_with_nothing_to_predict_is_refused(spark, tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        evaluate(model(spark, tmp_path), frame(spark, [(2007, text)]))
