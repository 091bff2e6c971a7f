import random
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sddm_spark import SDDM, UserError
from sddm_spark.scoring import transform
from tests import corpora
from tests.scoring.models import documents, format_1_model, model, store_of, topic_ids

THEMES = list(corpora.THEMES)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return model(tmp_path_factory.mktemp("fitted") / "model")


def proportions(model, *texts):
    found = model.transform(pa.table({"text": texts}))["topic_proportions"].to_pylist()
    return [pairs and dict(pairs) for pairs in found]


def words(theme, count):
    return " ".join(random.Random(0).choices(corpora.THEMES[theme], k=count))


def test_a_document_meets_every_confirmed_topic_whatever_its_date(fitted):
    scored = fitted.transform(documents(THEMES, year=2016))
    assert scored["leading_topic"].to_pylist() == [topic_ids(fitted)[theme] for theme in THEMES]
    assert all(sum(dict(pairs).values()) == pytest.approx(1) for pairs in scored["topic_proportions"].to_pylist())


def test_proportions_follow_the_words_and_are_null_only_without_any(fitted):
    ids = topic_ids(fitted)
    both = " ".join([*corpora.THEMES["law"] * 3, "<b>", *corpora.THEMES["music"], *corpora.COMMON[:4]])
    mixed, common, *unknown = proportions(fitted, both, "people", "xyz", " ", None)
    assert list(mixed)[:2] == [ids["law"], ids["music"]]
    assert mixed[ids["law"]] == pytest.approx(0.75, abs=0.05)
    assert sum(common.values()) == pytest.approx(1)
    assert unknown == [None] * 3


def test_the_proportions_add_up_to_the_history(fitted):
    totals = Counter()
    for row in fitted.transform(corpora.table(corpora.rows())).to_pylist():
        totals.update({(str(row["year"]), topic): value for topic, value in row["topic_proportions"]})
    history = {(row["period"], row["topic_id"]): row["share"] for row in corpora.read(fitted, "history")}
    for (period, topic), share in history.items():
        if topic >= 0:
            size = 40 * len(corpora.STORY[int(period)])
            assert totals[period, topic] / size == pytest.approx(share / (1 - history[period, -1]), abs=0.02)


def test_a_document_gets_the_very_same_numbers_alone(fitted):
    texts = [*documents(THEMES)["text"].to_pylist(), "people report", f"{words('law', 5)} {words('music', 9)}"]
    assert proportions(fitted, *texts) == [proportions(fitted, text)[0] for text in texts]


def test_merged_and_hidden_topics_do_not_appear(tmp_path):
    edited = model(tmp_path / "model")
    ids = topic_ids(edited)
    edited.merge_topics(ids["sailing"], ids["farming"])
    edited.hide_topic(ids["law"])
    merged, hidden = proportions(
        edited, f"{words('sailing', 9)} {words('farming', 9)}", f"{words('law', 9)} {words('music', 9)}"
    )
    assert (merged[ids["farming"]], hidden[ids["music"]]) == pytest.approx((1, 1), abs=0.02)
    assert not {ids["sailing"], ids["law"]} & {*merged, *hidden}


def test_a_long_document_is_the_sum_of_its_passages(tmp_path):
    cut, passages = model(tmp_path / "model", passage_words=22), documents([*THEMES, "law"])["text"].to_pylist()
    whole, *parts = proportions(cut, " ".join(passages), *passages)
    for topic in topic_ids(cut).values():
        assert whole[topic] == pytest.approx(np.mean([part.get(topic, 0) for part in parts]), abs=0.02)


def test_a_format_1_model_scores_by_its_confirmed_topics(tmp_path):
    old = format_1_model(tmp_path / "model")
    ids = topic_ids(old)
    assert old.transform(documents(list(ids)))["leading_topic"].to_pylist() == list(ids.values())


def test_a_model_with_vectors_reads_them_from_the_column():
    rng, table = np.random.default_rng(0), corpora.table(corpora.rows())
    themes = np.array([THEMES.index(name.partition("-")[0]) for name in table["id"].to_pylist()])
    table = table.append_column(
        "vector", pa.array((np.eye(16)[themes] + rng.normal(0, 0.1, (len(table), 16))).tolist())
    )
    embedded = SDDM(**corpora.COLUMNS, embedding_col="vector").fit(table)
    expected = [topic_ids(embedded)[THEMES[theme]] for theme in themes]
    assert embedded.transform(table)["leading_topic"].to_pylist() == expected
    assert embedded.evaluate(table.drop_columns(["vector"])).documents == len(table)
    with pytest.raises(UserError, match="no column 'vector'"):
        embedded.transform(table.drop_columns(["vector"]))


def test_pandas_and_polars_come_back_in_kind_and_in_order(fitted):
    import polars as pl

    table, expected = documents(THEMES * 3), [topic_ids(fitted)[theme] for theme in THEMES * 3]
    frame = table.to_pandas().set_axis(pd.Index([7, 7, *range(13, 0, -1)], name="line"))
    scored = fitted.transform(frame)
    pd.testing.assert_frame_equal(scored[frame.columns], frame)
    assert (
        scored["leading_topic"].tolist()
        == fitted.transform(pl.from_arrow(table))["leading_topic"].to_list()
        == expected
    )


def test_other_columns_may_be_named_and_tokens_or_counts_given(fitted, engine):
    counts = pa.array([[("judge", 3), ("jury", 2)]], pa.map_(pa.string(), pa.int64()))
    table = engine.from_arrow(
        pa.table({"tokens": [["judge", "jury", "bail"]], "counts": counts, "a": ["judge"], "b": ["bail"]})
    )
    for column in "tokens", "counts", ["a", "b"]:
        scored = transform(store_of(fitted), table, text_col=column, time_col="none").collect()
        assert scored["leading_topic"].to_pylist() == [topic_ids(fitted)["law"]]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"text": ["a"], "Leading_Topic": [1]}, {}, "already has a column 'Leading_Topic'"),
        ({"body": ["a"]}, {}, "no column 'text'.*'body'"),
        ({"text": ["a"]}, {"period": "day"}, "'period' cannot be set"),
        ({"text": ["a"]}, {"embedding_col": "text"}, "fitted with one"),
        ({"text": pa.array([[(1, 2)]], pa.map_(pa.int32(), pa.int32()))}, {}, "counts by word id"),
    ],
)
def test_a_fault_in_the_input_is_named(fitted, engine, columns, options, message):
    with pytest.raises(UserError, match=message):
        transform(store_of(fitted), engine.from_arrow(pa.table(columns)), **options)
