import random
import tempfile
from collections import Counter
from pathlib import Path

import pyarrow as pa
import pyarrow.dataset as ds
import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.engines.local import LocalEngine
from sddm_spark.engines.session import get_session
from sddm_spark.pipeline import partitions
from sddm_spark.pipeline.fit import fit
from sddm_spark.progress import Stages
from sddm_spark.store import open_store
from tests import corpora
from tests.corpora import GROUPS, STORY, THEMES, by_theme, contents, read, table, theme_of


def in_pieces(rows, count):
    return pa.Table.from_batches(rows.to_batches(len(rows) // count + 1))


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


def test_the_tables_are_plain_parquet(whole):
    commits = ds.dataset(Path(whole.location, "commits")).to_table().sort_by("period")
    assert commits["documents_used"].to_pylist() == [40 * len(themes) for themes in STORY.values()]
    assert ds.dataset(Path(whole.location, "trajectories")).count_rows() == len(whole.trajectories) == 22
    assert (whole.summary["documents_used"], whole.summary["engine"]) == (len(corpora.rows()), "local")


@pytest.mark.parametrize(("pieces", "tasks", "batch"), [(1, 1, 16), (7, 3, 4)])
def test_row_order_splits_and_batches_change_nothing(settings, whole, monkeypatch, pieces, tasks, batch):
    monkeypatch.setattr(partitions, "BATCH_PERIODS", batch)
    rows = corpora.rows()
    random.Random(pieces).shuffle(rows)
    assert contents(SDDM(**settings, tasks=tasks).fit(in_pieces(table(rows), pieces))) == contents(whole)


def test_a_sampled_period_is_named_and_its_shares_count_every_document(settings):
    documents = table(corpora.rows({2020: STORY[2020]}, each=60))
    first, second = (SDDM(**settings, sample_documents=150).fit(in_pieces(documents, n)) for n in (1, 3))
    assert first.summary["sampled_periods"] == ["2020"]
    assert set(by_theme(first)) == set(STORY[2020])
    assert sum(row["documents"] for row in read(first, "trajectories")) == pytest.approx(480, abs=0.01)
    assert contents(first) == contents(second)


def test_a_ragged_corpus_loses_no_row_uncounted(settings):
    rng = random.Random(0)
    rows = corpora.rows({2010: STORY[2016], 2013: STORY[2016]}, ["steady"])
    rows += corpora.rows({2010: ["law"]}, ["vanishes"], each=10) + corpora.rows({2013: ["law"]}, ["late"], each=2)
    rows += [(f"t{i}", f"tiny {i}", 2014, corpora.text(rng, STORY[2016][i % 4])) for i in range(80)]
    rows += [("alone", "steady", 2015, corpora.text(rng, "law")), ("stop", "steady", 2016, "the of and")]
    rows += [("a", None, 2010, "judge court jury"), ("b", "steady", None, "judge"), ("c", "steady", 2010, " ")]
    model = SDDM(**settings).fit(table(rows))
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


def test_counts_give_the_same_topics_as_their_text(settings):
    rows = corpora.rows({2016: STORY[2016]})
    counts = pa.array([list(Counter(text.split()).items()) for *_, text in rows], pa.map_(pa.string(), pa.int32()))
    model = SDDM(**settings).fit(table(rows).set_column(3, "text", counts))
    assert set(by_theme(model)) == set(STORY[2016])


@pytest.mark.parametrize(
    ("rows", "given", "message"),
    [
        ([("a", "g", 2001, "the of and it")] * 3, {}, "stop word"),
        ([("a", "g", 2001, "wheat grain seed")], {"text_col": "body"}, "'id', 'region', 'year', 'text'"),
        ([("a", "g", 2001, "wheat grain seed")], {"until": 1999}, "starts in 2001"),
    ],
)
def test_a_refused_fit_writes_nothing(tmp_path, rows, given, message):
    with pytest.raises(UserError, match=message):
        SDDM(**corpora.COLUMNS | given).fit(table(rows), tmp_path / "model")
    assert not (tmp_path / "model").exists()


def test_a_model_is_replaced_only_when_asked(documents, settings, whole, prefix, copy):
    model = copy(whole)
    with pytest.raises(UserError, match="--overwrite"):
        SDDM(**settings).fit(documents, model.location)
    with pytest.raises(UserError, match="no rows"):
        SDDM(**settings).fit(documents.slice(0, 0), model.location, overwrite=True)
    assert contents(model) == contents(whole)
    SDDM(**settings, until=2018).fit(documents, model.location, overwrite=True)
    assert contents(model) == contents(prefix)


def test_copies_are_counted_but_are_no_loss(settings):
    rows = corpora.rows({2016: STORY[2016]})
    copies = [(f"{name}-again-{n}", *rest) for name, *rest in rows for n in range(3)]
    summary = SDDM(**settings, max_dropped=0.01).fit(table(rows + copies)).summary
    assert (summary["documents_used"], summary["dropped"]) == (len(rows), {"copy": len(copies)})


def test_a_corpus_that_spills_gives_the_same_tables_and_leaves_no_file(
    documents, settings, whole, tmp_path, monkeypatch
):
    scratch, engine = tmp_path / "scratch", LocalEngine(memory=0)
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    fit(engine.from_arrow(documents), settings, open_store(tmp_path / "model", get_session), False, Stages())
    assert engine.budget.spilled > documents.nbytes
    assert contents(Model.load(tmp_path / "model")) == contents(whole)
    assert not list(scratch.iterdir())
