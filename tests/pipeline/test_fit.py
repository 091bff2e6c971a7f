import gc
import random
from pathlib import Path

import pyarrow.dataset as ds
import pytest
from chispa import assert_df_equality

from sddm_spark import SDDM, UserError
from sddm_spark.pipeline import plan
from tests import corpora
from tests.corpora import GROUPS, STORY, THEMES, by_theme, contents, read, theme_of


def test_each_theme_is_one_trajectory_with_its_own_life(whole):
    topics, rows = by_theme(whole), read(whole, "trajectories")
    assert set(topics) == set(THEMES)
    for theme, topic in topics.items():
        years = [int(row["period"]) for row in rows if row["topic_id"] == topic["topic_id"]]
        assert years == [year for year, themes in STORY.items() if theme in themes]
        assert (topic["first_period"], topic["last_period"]) == (str(years[0]), str(years[-1]))
    music = [row for row in rows if row["topic_id"] == topics["music"]["topic_id"]]
    assert [row["status"] for row in music] == ["born", "active", "returned", "active"]
    assert music[0]["drift"] is None
    assert 0 < music[1]["drift"] < 0.3


def test_shares_and_examples_belong_to_their_topics(whole):
    themes = {topic["topic_id"]: theme for theme, topic in by_theme(whole).items()}
    shares = [row for row in read(whole, "shares") if row["period"] == "2021"]
    assert {row["group"] for row in shares} == set(GROUPS)
    assert [row["share"] for row in shares] == pytest.approx([0.25] * 8, abs=0.04)
    examples = read(whole, "examples")
    assert len(examples) == 3 * len(read(whole, "trajectories"))
    assert all(row["document_id"].startswith(themes[row["topic_id"]]) for row in examples)
    assert all(theme_of(row["top_words"]) == themes[row["topic_id"]] for row in read(whole, "matches"))


def test_no_period_has_a_word_of_a_later_one(whole):
    later = {corpora.WORDS.index(word) for word in THEMES["epidemic"]}
    for row in read(whole, "trajectories"):
        assert sum(row["word_probs"]) == pytest.approx(1, abs=1e-4)
        assert row["period"] >= "2020" or not later & set(row["word_ids"])


def test_the_tables_are_dataframes_and_plain_parquet(spark, whole):
    expected = [(str(year), 40 * len(themes)) for year, themes in STORY.items()]
    assert_df_equality(
        whole.commits.select("period", "documents_used"),
        spark.createDataFrame(expected, "period string, documents_used bigint"),
        ignore_row_order=True,
    )
    assert ds.dataset(Path(whole.location, "trajectories")).count_rows() == whole.trajectories.count() == 22
    assert whole.summary["documents_used"] == len(corpora.rows())


@pytest.mark.parametrize(("partitions", "tasks", "batch"), [(1, 1, 16), (7, 3, 4)])
def test_row_order_splits_and_batches_change_nothing(frame, settings, whole, monkeypatch, partitions, tasks, batch):
    monkeypatch.setattr(plan, "BATCH_PERIODS", batch)
    rows = corpora.rows()
    random.Random(partitions).shuffle(rows)
    assert contents(SDDM(**settings, tasks=tasks).fit(frame(rows).repartition(partitions))) == contents(whole)


def test_a_sampled_period_is_named_and_its_shares_count_every_document(frame, settings):
    documents = frame(corpora.rows({2020: STORY[2020]}, each=60))
    first, second = (SDDM(**settings, sample_documents=150).fit(documents.repartition(n)) for n in (1, 3))
    assert first.summary["sampled_periods"] == ["2020"]
    assert set(by_theme(first)) == set(STORY[2020])
    assert sum(row["documents"] for row in read(first, "trajectories")) == pytest.approx(480, abs=0.01)
    assert contents(first) == contents(second)


def test_a_ragged_corpus_loses_no_row_uncounted(frame, settings):
    rng = random.Random(0)
    rows = corpora.rows({2010: STORY[2016], 2013: STORY[2016]}, ["steady"])
    rows += corpora.rows({2010: ["law"]}, ["vanishes"], each=10) + corpora.rows({2013: ["law"]}, ["late"], each=2)
    rows += [(f"t{i}", f"tiny {i}", 2014, corpora.text(rng, STORY[2016][i % 4])) for i in range(80)]
    rows += [("alone", "steady", 2015, corpora.text(rng, "law")), ("stop", "steady", 2016, "the of and")]
    rows += [("a", None, 2010, "judge court jury"), ("b", "steady", None, "judge"), ("c", "steady", 2010, " ")]
    model = SDDM(**settings).fit(frame(rows))
    assert set(by_theme(model)) == set(STORY[2016])
    assert by_theme(model)["law"]["last_period"] == "2015"
    assert model.periods == ["2010", "2013", "2014", "2015", "2016"]
    assert model.summary["dropped"] == {"null_group": 1, "null_time": 1, "blank_text": 1, "no_known_words": 1}
    assert sum(commit["documents_read"] for commit in read(model, "commits")) == len(rows)
    assert {row["group"] for row in read(model, "matches") if row["period"] == "2014"} == {"(pooled 1)"}
    assert len({row["group"] for row in read(model, "shares") if row["period"] == "2014"}) == 80


@pytest.mark.parametrize(
    ("method", "preset", "periods", "groups"),
    [("sdm", "default", 6, 1), ("dm", "paper", 1, 2), ("cosac", "default", 1, 1)],
)
def test_the_other_methods_ignore_groups_or_time(documents, settings, tmp_path, method, preset, periods, groups):
    model = SDDM(**settings, method=method, preset=preset).fit(documents)
    assert set(by_theme(model)) == set(THEMES)
    assert len(model.periods) == periods
    assert len({row["group"] for row in read(model, "matches")}) == groups
    assert model.report(tmp_path / "report.html").stat().st_size


def test_counts_give_the_same_topics_as_their_text(documents, settings):
    counts = "map_from_entries(transform(array_distinct(words), w -> (w, size(filter(words, x -> x = w)))))"
    tokens = documents.where("year = 2016").selectExpr("id", "region", "year", "split(text, ' ') AS words")
    model = SDDM(**settings).fit(tokens.selectExpr("id", "region", "year", f"{counts} AS text"))
    assert set(by_theme(model)) == set(STORY[2016])


@pytest.mark.parametrize(
    ("rows", "given", "message"),
    [
        ([("a", "g", 2001, "the of and it")] * 3, {}, "stop word"),
        ([("a", "g", 2001, "wheat grain seed")], {"text_col": "body"}, "'id', 'region', 'year', 'text'"),
        ([("a", "g", 2001, "wheat grain seed")], {"until": 1999}, "starts in 2001"),
    ],
)
def test_a_refused_fit_writes_nothing(frame, tmp_path, rows, given, message):
    with pytest.raises(UserError, match=message):
        SDDM(**corpora.COLUMNS | given).fit(frame(rows), tmp_path / "model")
    assert not (tmp_path / "model").exists()


def test_a_model_is_replaced_only_when_asked(documents, settings, whole, prefix, copy):
    model = copy(whole)
    with pytest.raises(UserError, match="--overwrite"):
        SDDM(**settings).fit(documents, model.location)
    with pytest.raises(UserError, match="no rows"):
        SDDM(**settings).fit(documents.limit(0), model.location, overwrite=True)
    assert contents(model) == contents(whole)
    SDDM(**settings, until=2018).fit(documents, model.location, overwrite=True)
    assert contents(model) == contents(prefix)


def test_a_model_without_a_place_lasts_until_it_is_dropped_and_leaves_the_session_alone(spark, documents, tmp_path):
    before = spark.sql("SET").collect()
    model = SDDM(**corpora.COLUMNS, until=2016).fit(documents)
    saved, folder = model.save(tmp_path / "saved"), Path(model.location)
    assert contents(saved) == contents(model)
    del model
    gc.collect()
    assert not folder.exists()
    assert spark.sql("SET").collect() == before
