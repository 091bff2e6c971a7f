"""Written names and labels, as updates and replays leave them."""

from sddm_spark import SDDM
from tests import corpora
from tests.scoring.models import rewrite, topic_ids


def written(model, subject):
    return {row["topic_id"]: row["name"] for row in corpora.read(model, "descriptions") if row["subject"] == subject}


def test_a_name_follows_its_topic_through_a_replay_that_gives_its_id_to_another(tmp_path, endpoint):
    early = dict.fromkeys((2016, 2017), ("farming", "law"))
    first = early | dict.fromkeys((2019, 2020), ("farming", "law", "epidemic"))
    second = early | {2018: ("farming", "law", "music")} | dict.fromkeys((2019, 2020), (*first[2019], "music"))
    model = SDDM(**corpora.COLUMNS).fit(corpora.table(corpora.rows(first)), tmp_path / "model")
    model.name(endpoint.url, "tiny")
    before, names = topic_ids(model), written(model, "topic")
    after = topic_ids(model.update(corpora.table(corpora.rows(second)), from_period=2018))
    assert after["epidemic"] != before["epidemic"]
    assert written(model, "topic") == {after[theme]: names[topic] for theme, topic in before.items()}
    assert not written(model, "story")


def test_an_update_replaces_a_label_that_the_documents_refute_and_takes_its_name_away(model, endpoint):
    model.name(endpoint.url, "tiny")
    law, names = topic_ids(model)["law"], written(model, "topic")
    rows = corpora.read(model, "topics")
    rewrite(model, "topics", [row | {"label": "people, judge"} if row["topic_id"] == law else row for row in rows])
    model.update(corpora.table(corpora.rows({2022: corpora.STORY[2021]})))
    assert set(corpora.by_theme(model)["law"]["label"].split(", ")) <= set(corpora.THEMES["law"])
    assert written(model, "topic") == {topic: name for topic, name in names.items() if topic != law}
