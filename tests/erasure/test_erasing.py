import random
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.cli import main
from sddm_spark.erasure.redaction import Terms
from sddm_spark.history import storing
from sddm_spark.store.delta_files import DeltaFiles
from tests import corpora
from tests.corpora import STORY, by_theme, contents, read, table

SECRETS = ("zelda", "quibblesworth", "myxomatosis", "private-")


def letter(number):
    """It is wholly about the law, so that it is quoted, and ends in a footer that is learned."""
    words = " ".join(random.Random(number).choices(corpora.THEMES["law"], k=60))
    return f"Zelda Quibblesworth {words} myxomatosis.\nSent from the desk of Zelda Quibblesworth."


PRIVATE = [(f"private-{number}", "north", 2016 + number % 2, letter(number)) for number in range(24)]
OTHERS = corpora.rows({year: STORY[year] for year in (2016, 2017)})


@pytest.fixture(scope="module")
def fitted():
    model = SDDM(**corpora.COLUMNS, until=2016).fit(table(OTHERS + PRIVATE)).update(table(OTHERS + PRIVATE))
    model.name_topic(by_theme(model)["farming"]["topic_id"], "Not Zelda's")
    return model


@pytest.fixture
def model(fitted, tmp_path):
    return Model.load(shutil.copytree(fitted.location, tmp_path / "model"))


def secrets_in(folder):
    """Those that any file has, in its bytes or in its rows."""
    found = set()
    for path in filter(Path.is_file, Path(folder).rglob("*")):
        rows = str(pq.read_table(path).to_pydict()) if path.suffix == ".parquet" else ""
        found |= {secret for secret in SECRETS if secret in (path.read_bytes().decode("latin-1") + rows).lower()}
    return found


def sampled_words(model):
    return storing.load(model._store, len(read(model, "vocabulary"))).sample.documents.counts


@pytest.mark.parametrize("format", ["parquet", "delta"])
def test_no_file_has_the_erased_text_or_its_rare_words_and_the_rest_is_as_it_was(fitted, format, tmp_path, capsys):
    model = fitted.save(tmp_path / "model", format=format)
    model.name_topic(0, "An older version")
    words, history = read(model, "vocabulary"), contents(model, ["history", "shares"])
    assert secrets_in(model.location) == set(SECRETS)
    pq.write_table(table(PRIVATE), tmp_path / "private.parquet")
    assert main(["erase", model.location, str(tmp_path / "private.parquet")]) == 0
    assert "Erased 24 documents" in capsys.readouterr().out
    assert secrets_in(model.location) == set()
    assert contents(model, history) == history
    changed = [old for old, new in zip(words, read(model, "vocabulary"), strict=True) if old != new]
    assert {"zelda", "myxomatosis"} <= {row["word"] for row in changed}
    assert {row["word"] for row in changed}.isdisjoint(corpora.WORDS)
    assert sampled_words(model)[:, [row["word_id"] for row in changed]].nnz == 0
    assert read(model, "examples")


def test_an_erased_model_is_updated_from_an_input_that_lacks_the_documents(model):
    first = model.erase(table(PRIVATE).to_pandas())
    assert (first["documents"], first["sampled"]) == (24, 24)
    assert model.erase(table(PRIVATE)) == first | {"excerpts": 0, "words": 0}
    summary = model.update(table(corpora.rows()), on_late="fail").summary
    assert (len(summary["periods"]), summary["warnings"]) == (4, [])
    assert set(by_theme(model)) == set(corpora.THEMES)
    assert secrets_in(model.location) == set()


def test_passages_copies_and_documents_without_ids_are_found():
    rows = [*OTHERS, *PRIVATE, *((name, "south", year + 1, text) for name, _, year, text in PRIVATE[:6])]
    model = SDDM(**corpora.COLUMNS | {"id_col": "none"}, passage_words=30).fit(table(rows))
    assert "zelda" in secrets_in(model.location)
    model.erase(table(PRIVATE))
    assert secrets_in(model.location) == set()


def test_a_document_that_has_since_been_edited_is_found_by_its_id(model):
    model.erase(table([(name, None, year, "judge court verdict") for name, _, year, _ in PRIVATE]))
    assert "myxomatosis" not in secrets_in(model.location)


def test_a_documents_vector_goes_with_it():
    def with_vectors(rows):
        themes = [list(corpora.THEMES).index(name.split("-")[0].replace("private", "law")) for name, *_ in rows]
        marked = [[float(name.startswith("private"))] for name, *_ in rows]
        noisy = np.eye(8)[themes] + np.random.default_rng(0).normal(0, 0.05, (len(rows), 8))
        return table(rows).append_column("vector", pa.array(np.hstack([noisy, marked]).tolist()))

    def marks(model):
        return storing.load(model._store, len(read(model, "vocabulary"))).sample.documents.vectors[:, -1]

    model = SDDM(**corpora.COLUMNS, embedding_col="vector").fit(with_vectors(OTHERS + PRIVATE))
    assert np.count_nonzero(marks(model)) == len(PRIVATE)
    model.erase(table(PRIVATE))
    assert not marks(model).any()


def test_an_erasure_that_fails_in_its_swap_is_finished_by_the_next_run(fitted, tmp_path, monkeypatch):
    model = fitted.save(tmp_path / "model", format="delta")
    with monkeypatch.context() as patch:
        patch.setattr(DeltaFiles, "replace", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            model.erase(table(PRIVATE))
    assert "zelda" not in str(contents(model)).lower()
    model.update(table(OTHERS))
    assert secrets_in(model.location) == set()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (table(OTHERS + PRIVATE), "100% of the model's documents"),
        (table(PRIVATE)[:0], "no rows"),
        (table(PRIVATE).drop_columns(["text"]), "no column 'text'"),
        (table(PRIVATE).set_column(3, "text", pa.array([""] * 24)), "24 blank_text"),
    ],
)
def test_a_mistaken_input_erases_nothing(model, fitted, rows, message):
    with pytest.raises(UserError, match=message):
        model.erase(rows)
    assert contents(model) == contents(fitted)


def test_terms_are_blanked_out_whatever_their_case_plural_or_script():
    terms = Terms(["zelda", "new york", "東京", "erased"], stems=["quibbl"])
    text = "ZELDA's New-York quibbles, new ideas, (erased 7) and Zeldas in 東京都"
    assert terms.redacted(text) == "(erased)'s (erased) (erased), new ideas, (erased 7) and (erased) in (erased)都"


def test_a_replay_does_not_take_the_lack_of_erased_documents_for_a_change(model):
    model.erase(table(PRIVATE))
    assert model.update(table(OTHERS), from_period=2016).summary["periods"] == []
