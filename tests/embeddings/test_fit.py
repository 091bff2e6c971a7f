import logging
import pickle
import random
import shutil
import subprocess
import sys
import zlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from sddm_spark import SDDM, UserError, progress
from sddm_spark.embeddings import Vectoriser, files
from sddm_spark.embeddings.encoder import TextEncoder
from sddm_spark.pipeline import text_learner
from sddm_spark.store.specification import Specification
from tests import corpora
from tests.corpora import COLUMNS, THEMES, by_theme, contents, forward, read

GIVEN = COLUMNS | {"embedding_col": "embedding"}


def with_vectors(documents, dimension=48):
    """Each theme is a direction, and each document a noisy, unscaled copy of it, with an offset that all share."""

    def drawn(name):
        return np.random.default_rng(zlib.crc32(name.encode())).normal(size=dimension)

    vectors = [(3 * drawn("all") + drawn(row[0].split("-")[0]) + 0.8 * drawn(row[0])).tolist() for row in documents]
    return corpora.table(documents).append_column("embedding", pa.array(vectors))


def headlines(years, themes):
    rng = random.Random(0)
    texts = [(theme, year, " ".join(rng.sample(THEMES[theme], 8))) for year in years for theme in themes * 24]
    return corpora.table([(f"{theme}-{year}-{n}", "all", year, text) for n, (theme, year, text) in enumerate(texts)])


@pytest.fixture(scope="module")
def documents():
    return with_vectors(corpora.rows())


@pytest.fixture(scope="module")
def fitted(documents):
    return SDDM(**GIVEN).fit(documents)


def test_given_vectors_tell_the_known_story(fitted):
    ids = {theme: topic["topic_id"] for theme, topic in by_theme(fitted).items()}
    assert set(ids) == set(THEMES)
    events = {(event["topic_id"], event["kind"], event["period"]) for event in read(fitted, "events")}
    assert {(ids["epidemic"], "born", "2020"), (ids["sailing"], "ended", "2020")} <= events
    assert {row["topic_id"] for row in read(fitted, "matches")} == set(ids.values())


def test_an_update_with_another_encoders_vectors_is_refused_and_changes_nothing(documents):
    model = SDDM(**GIVEN, until=2019).fit(documents)
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(48, 48)))[0]
    rotated = pa.array((np.array(documents["embedding"].to_pylist()) @ rotation).tolist())
    with pytest.raises(UserError, match="another encoder"):
        model.update(documents.drop_columns("embedding").append_column("embedding", rotated))
    assert model.periods[-1] == "2019"
    assert "2020" in model.update(documents).periods


def test_transform_goes_by_the_vector_and_not_by_the_words(fitted, documents):
    swapped = documents.set_column(3, "text", pa.array(["violin melody chorus"] * len(documents)))
    themes = {topic["topic_id"]: theme for theme, topic in by_theme(fitted).items()}
    scored = fitted.transform(swapped).to_pylist()
    assert all(row["id"].startswith(themes[row["leading_topic"]]) for row in scored)


def test_vectors_find_themes_that_the_words_do_not_show(documents):
    rng = random.Random(0)
    filler = pa.array([" ".join(rng.sample(corpora.WORDS, 12)) for _ in range(len(documents))])
    blind = documents.set_column(3, "text", filler)
    scored = SDDM(**GIVEN).fit(blind).transform(blind).to_pylist()
    pairs = {(row["id"].split("-")[0], row["leading_topic"]) for row in scored}
    assert len(pairs) == len({topic for _, topic in pairs}) == len(THEMES)


def test_the_order_of_the_rows_changes_nothing(fitted, documents):
    shuffled = documents.take(np.random.default_rng(0).permutation(len(documents)))
    assert contents(SDDM(**GIVEN).fit(shuffled)) == contents(fitted)


def test_spark_gives_the_same_tables(fitted, documents, spark, tmp_path):
    assert contents(SDDM(**GIVEN, engine="spark", memory=0).fit(documents, tmp_path / "model")) == contents(fitted)


def test_an_update_agrees_with_a_fit_of_everything(documents, tmp_path):
    (tmp_path / "words.txt").write_text("\n".join(corpora.WORDS))
    sddm = SDDM(**GIVEN, vocabulary=tmp_path / "words.txt")
    whole, updated = sddm.fit(documents), sddm.fit(documents.filter(pc.less(documents["year"], 2020)))
    updated.update(documents)
    assert forward(updated) == forward(whole)
    both = updated.to_pandas("history").merge(whole.to_pandas("history"), "outer", ["topic_id", "period"])
    assert both.share_x.tolist() == pytest.approx(both.share_y.tolist(), abs=0.01)


def test_bad_vectors_are_counted_by_cause(documents):
    vectors = documents["embedding"].to_pylist()
    vectors[:6] = [None, [float("nan")] * 48, [None] + [1.0] * 47, [0.0] * 48, [1.0] * 47, []]
    faulty = documents.set_column(4, "embedding", pa.array(vectors)).slice(0, 320)
    model = SDDM(**GIVEN).fit(faulty)
    assert model.summary["dropped"] == {"null_vector": 1, "nan_vector": 2, "zero_vector": 1, "wrong_vector_length": 2}
    with pytest.raises(UserError, match="have 16 numbers, and the model's have 48"):
        model.update(with_vectors(corpora.rows(), 16))


def test_one_theme_is_one_topic():
    model = SDDM(**GIVEN).fit(with_vectors(corpora.rows({2019: ["law"], 2020: ["law"], 2021: ["law"]}, each=60)))
    assert len({row["topic_id"] for row in read(model, "matches")}) == 1
    assert [row["share"] > 0.9 for row in read(model, "history") if row["topic_id"] >= 0] == [True] * 3


@pytest.mark.parametrize("embed", ["documents", "words"])
def test_an_embedder_is_recorded_and_an_update_encodes_only_what_is_new(embed, small, monkeypatch):
    old = headlines([2019, 2020], ["farming", "music", "law"])
    new = headlines([2021, 2022], ["farming", "music", "law", "epidemic"])
    model = SDDM(**COLUMNS, embedder=files.SUGGESTED, embed=embed).fit(old)
    assert model.summary["embedding"]["revision"] == small.commit
    with pytest.raises(UserError, match="fitted with 'Xenova"):
        model.update(new, embedder="intfloat/e5-small-v2")

    encoded, real = [], TextEncoder.encode_together
    monkeypatch.setattr(TextEncoder, "encode_together", lambda self, rows: encoded.extend(rows) or real(self, rows))
    model.update(pa.concat_tables([old, new]))
    assert len(encoded) == (len(THEMES["epidemic"]) if embed == "words" else len(set(new["text"].to_pylist())))
    topics = by_theme(model)
    assert set(topics) == {"farming", "music", "law", "epidemic"}
    [scored] = model.transform(pa.table({"text": ["the judge and the jury"]})).to_pylist()
    assert scored["leading_topic"] == topics["law"]["topic_id"]


@pytest.mark.platform
@pytest.mark.parametrize("embed", ["documents", "words"])
def test_an_embedder_gives_the_same_tables_on_spark(embed, small, spark, tmp_path):
    texts = headlines([2019, 2020, 2021], ["farming", "music", "law"])
    settings = COLUMNS | {"embedder": files.SUGGESTED, "embed": embed}
    on_spark = SDDM(**settings, engine="spark").fit(texts, tmp_path / "model")
    assert on_spark.summary["engine"] == "spark"
    assert contents(on_spark) == contents(SDDM(**settings, engine="local").fit(texts))


@pytest.mark.platform
def test_an_embedder_that_only_the_driver_has_is_refused_before_any_work(small, copy_of, spark, monkeypatch):
    folder = copy_of(small, {"sentence_bert_config.json": {"max_seq_length": 99}})
    model = SDDM(**COLUMNS, embedder=str(folder), engine="local").fit(headlines([2020], ["law", "music"]))
    shutil.rmtree(folder)  # the driver has loaded it
    with pytest.raises(UserError, match=r"executors cannot load the embedder.*on every worker"):
        model.transform(spark.createDataFrame([("a jury",)], "text string"))
    monkeypatch.delattr(text_learner, "sample_texts")
    with pytest.raises(UserError, match="executors cannot load the embedder"):
        model.update(headlines([2021], ["law", "music"]), engine="spark")


def test_transform_shows_its_progress(caplog, monkeypatch):
    texts = headlines([2020], ["law", "music"])
    model = SDDM(**COLUMNS, embedder=files.SUGGESTED).fit(texts)
    monkeypatch.setattr(progress, "_IN_A_LOG", {"mininterval": 0})
    with caplog.at_level(logging.INFO, "sddm_spark"):
        model.transform(texts)
    assert caplog.messages[-1].startswith("100% |")


def test_a_documents_vector_does_not_depend_on_its_batch():
    model = SDDM(**COLUMNS, embedder=files.SUGGESTED).fit(headlines([2020], ["law", "music"]))
    vectoriser = Vectoriser(Specification.of(model._store))
    texts = pa.array(["A jury acquits", "The tenor sang all night, and the audience wept"])
    on_a_worker = pickle.loads(pickle.dumps(vectoriser))
    np.testing.assert_array_equal(vectoriser.matrix(texts, None, None)[:1], on_a_worker.matrix(texts[:1], None, None))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"embed": "words"}, "needs a model"),
        ({"embedder": "a/b", "embedding_col": "v"}, "one or the other"),
        ({"embedding_col": "v", "preset": "paper"}, "no embeddings"),
    ],
)
def test_settings_that_conflict_are_refused(settings, message):
    with pytest.raises(UserError, match=message):
        SDDM(**settings)


def test_no_encoder_is_imported_without_an_embedder():
    heavy = "{'onnx', 'onnxruntime', 'tokenizers', 'huggingface_hub'}"
    script = f"import sys, sddm_spark.pipeline.embedding; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
