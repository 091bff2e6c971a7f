import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import UserError
from sddm_spark.cli import main
from sddm_spark.inputs.reading import DocumentReader
from sddm_spark.pipeline.encoding import document_ids, source_hashes
from sddm_spark.settings import Settings

POSTS = pa.table(
    {
        "id": ["1", "2", "3", "4", "5", "6"],
        "thread": [1, 1, 2, 2, None, None],
        "tags": [["a"]] * 6,
        "year": [2020] * 3 + [2021] * 3,
        "text": [
            f"the striker scored a late goal, {word} time"
            for word in ["first", "second", "third", "last", "next", "this"]
        ],
    }
)


def read(source_col):
    settings = Settings(text_col="text", time_col="year", period="year", id_col="id", source_col=source_col)
    return next(DocumentReader(POSTS.schema, settings).read(None, None, iter(POSTS.to_batches())))


def test_rows_with_one_value_share_a_source_and_keep_their_ids():
    by_thread, by_id = (source_hashes(read(column), np.arange(6)) for column in ("thread", None))
    assert by_thread[0] == by_thread[1] != by_thread[2] == by_thread[3]
    assert by_thread[4:].tolist() == by_id[4:].tolist()
    assert not set(by_thread[:4]) & set(by_id)
    assert document_ids(read("thread")).to_pylist() == POSTS["id"].to_pylist()


@pytest.mark.parametrize(("column", "cause"), [("speaker", "no column 'speaker'"), ("tags", "not one name or number")])
def test_a_column_that_cannot_name_sources_is_refused(column, cause):
    with pytest.raises(UserError, match=f"{cause}.*--source-col"):
        read(column)


def test_check_suggests_a_likely_column_until_one_is_given(tmp_path, capsys):
    pq.write_table(POSTS, path := tmp_path / "posts.parquet")
    main(["check", str(path)])
    assert "Rows with one 'thread' may vary together" in capsys.readouterr().out
    main(["check", str(path), "--source-col", "thread"])
    shown = capsys.readouterr().out
    assert "source = thread" in shown
    assert "vary together" not in shown
