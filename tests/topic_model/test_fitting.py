import numpy as np
import pyarrow as pa
import pytest

from sddm_spark import SDDM
from tests.history import texts
from tests.history.texts import STEADY

YEARS = range(2001, 2013)


def test_a_theme_too_thin_for_any_partition_is_a_topic():
    model = SDDM().fit(texts.corpus({year: STEADY | {"bees": 2} for year in YEARS}))
    found = texts.topics(model)
    assert {theme: len(ids) for theme, ids in found.items()} == dict.fromkeys([*STEADY, "bees"], 1)
    assert (texts.curve(model, "bees").documents > 0.8).all()
    assert not len(model.to_arrow("events"))


def test_one_document_in_many_groups_confirms_nothing():
    documents, rng = texts.corpus(dict.fromkeys(YEARS[:4], STEADY)), np.random.default_rng(0)
    odd = texts.text(rng, "yeti")
    copies = [{"id": "odd", "group": f"g{n}", "year": year, "text": odd} for n in range(45) for year in YEARS[:4]]
    model = SDDM().fit(pa.concat_tables([documents, pa.Table.from_pylist(copies, documents.schema)]))
    assert set(texts.topics(model)) == set(STEADY)


def test_one_theme_is_one_topic_that_explains_most_words():
    model = SDDM().fit(texts.corpus({year: {"farm": 30} for year in YEARS}))
    assert list(map(len, texts.topics(model).values())) == [1]
    assert model.to_pandas("history").query("topic_id >= 0").share.mean() > 0.5


def test_a_dominant_theme_keeps_its_share():
    model = SDDM().fit(texts.corpus({year: {"farm": 180, "ship": 10, "tune": 10} for year in YEARS[:4]}))
    assert texts.curve(model, "farm").share.min() > 0.6
    assert texts.curve(model, "ship").share.tolist() == pytest.approx([0.04] * 4, abs=0.015)


def test_real_passages_on_one_subject_give_few_topics(shared):
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    passages = pq.read_table(
        shared / "data/ungd/passages.parquet", columns=["year", "text"], filters=[("year", ">=", 1995)]
    )
    on_climate = passages.filter(
        pc.greater_equal(pc.count_substring_regex(passages["text"], "climate|emission|carbon"), 4)
    )
    some = on_climate.take(np.random.default_rng(0).choice(len(on_climate), 360, replace=False))
    assert sum(SDDM().fit(some).to_arrow("topics")["confirmed"].to_pylist()) <= 3
