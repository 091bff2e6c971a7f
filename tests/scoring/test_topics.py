from sddm_spark import SDDM
from sddm_spark.scoring.topics import shown_topics
from tests.history import texts
from tests.history.texts import STEADY


def test_the_topics_are_those_that_are_shown_and_live_for_ten_periods():
    model = SDDM().fit(texts.corpus({year: STEADY | {"bees": 30 * (year < 2004)} for year in range(2001, 2015)}))
    ids, words = {theme: topic for theme, (topic,) in texts.topics(model).items()}, model.to_pandas("vocabulary").word

    def themes():
        counts, live = shown_topics(model._store, len(words))
        return dict(zip((words[row.argmax()][:4] for row in counts), live.tolist(), strict=True))

    assert themes() == dict.fromkeys(STEADY, True) | {"bees": False}
    model.hide_topic(ids["ship"])
    model.merge_topics(ids["bees"], ids["farm"])
    assert set(themes()) == set(STEADY) - {"ship"}
