import math

import numpy as np
import pandas as pd
import pytest

from sddm_spark import UserError
from sddm_spark.statistics.coherence import exclusivity, npmi, semantic_coherence
from tests import corpora
from tests.effects import panel
from tests.scoring.models import format_1_model

WORDS = [f"word_{number}" for number in range(1, 7)]


def test_the_measures_by_hand():
    together = np.array([[4, 1], [1, 2]])
    assert semantic_coherence(together) == pytest.approx(math.log(1.01 / 4.01))
    assert npmi(together, 16) == pytest.approx(math.log(2) / math.log(16))
    # The first word is the most frequent of three, and the second most exclusive.
    assert exclusivity(np.array([0.6, 0.3, 0.1]), np.array([1.2, 0.3, 0.5]), [0]) == pytest.approx(
        1 / (0.7 * 1.5 + 0.3)
    )


def test_coherence_is_counted_in_the_given_documents():
    documents = panel.speeches()
    row = panel.model().quality(documents).set_index("topic_id").loc[panel.topic_id("music")]
    present = np.array([[word in text.split() for word in row.words] for text in documents.text], int)
    assert row.coherence == pytest.approx(semantic_coherence(present.T @ present))
    assert row.npmi == pytest.approx(npmi(present.T @ present, len(documents)))


def filled(seed):
    """By one who knows the themes."""
    sheet, themes = panel.model().intrusion_sheet(seed), {panel.topic_id(theme): theme for theme in panel.THEMES}
    foreign = [set(row[WORDS]) - set(corpora.THEMES[themes[row.topic_id]]) for _, row in sheet.iterrows()]
    assert list(map(len, foreign)) == [1] * 4
    return sheet.assign(intruder=[words.pop() for words in foreign])


def test_sheets_are_scored_by_word_or_number_and_blanks_are_skipped(tmp_path):
    first, second = filled(0), filled(1).sort_values("topic_id", ignore_index=True)
    places = [list(row[WORDS]).index(row.intruder) + 1 for _, row in second.iterrows()]
    second["intruder"] = [places[0], places[1] % 6 + 1, None, places[3]]
    first.assign(intruder=first.intruder.str.upper()).to_csv(tmp_path / "first.csv", index=False)
    second.to_csv(tmp_path / "second.csv", index=False)
    scores = panel.model().score_intrusion(tmp_path)
    assert (scores.answers.tolist(), scores.precision.tolist()) == ([2, 2, 1, 2], [1, 0.5, 1, 1])
    pd.testing.assert_frame_equal(filled(0), first)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"intruder": ""}, "no answers"), ({"intruder": "zebra"}, "none of the words"), ({"topic_id": 99}, "not of this")],
)
def test_a_faulty_sheet_is_refused(change, message):
    with pytest.raises(UserError, match=message):
        panel.model().score_intrusion(filled(0).assign(**change))


def test_the_methods_have_the_models_counts_and_edits(tmp_path):
    model = panel.model().save(tmp_path / "model")
    model.hide_topic(panel.topic_id("law"))
    text, used = model.methods(), model.to_pandas("commits").documents_used.sum()
    assert f"{used} documents in 2 periods, from 2016 to 2017, in 2 groups by region" in text
    assert "The analyst hid 1 topic. The model has 3 topics." in text
    assert ("Yurochkin, M., Fan" in text, "Bell, R." in text) == (True, False)
    assert "Bell, R." in model.effects(panel.speeches(), "home").methods


def test_a_model_of_format_1_serves_too(tmp_path):
    model = format_1_model(tmp_path / "model")
    ids = set(model.quality(panel.speeches()).topic_id)
    assert set(model.effects(panel.speeches(), "home").table.topic_id.dropna()) == ids
    assert "tractor" in set(model.contrast(panel.speeches(), "home").word)
    assert "CVB0" not in model.methods()
