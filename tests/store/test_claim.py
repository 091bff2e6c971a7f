import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sddm_spark import UserError
from sddm_spark.store import ALL
from tests.store.models import CHANGES, batch, contents, local, old_model, write


def files(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def plant(path):
    path.parent.mkdir(exist_ok=True)
    pq.write_table(pa.table({"author": ["someone"]}), path)


@pytest.mark.parametrize("start", [None, ALL])
@pytest.mark.parametrize("theirs", ["topics", "state/notes.txt", "commits/part-0.parquet", "names/part-all.parquet"])
def test_something_foreign_with_a_tables_name_is_refused_and_untouched(tmp_path, theirs, start):
    plant(tmp_path / theirs)
    before = files(tmp_path)
    assert not local(tmp_path).exists()
    with pytest.raises(UserError, match=f"holds {theirs.split('/')[0]}, which sddm did not write"):
        write(local(tmp_path), batch(["2001"]), replace_from=start)
    assert files(tmp_path) == before


def test_overwriting_keeps_foreign_files_beside_and_inside_the_tables(tmp_path):
    plant(tmp_path / "corpus" / "part-all.parquet")
    store = old_model(local(tmp_path))
    plant(tmp_path / "topics" / "notes.txt")
    assert CHANGES["overwrite"](store).periods() == ["1999", "2001"]
    assert (tmp_path / "corpus" / "part-all.parquet").exists()
    assert (tmp_path / "topics" / "notes.txt").exists()


def test_a_foreign_parquet_file_inside_a_table_stops_the_writer(tmp_path):
    store = old_model(local(tmp_path))
    plant(tmp_path / "topics" / "mine.parquet")
    with pytest.raises(UserError, match=r"holds topics/mine.parquet"):
        CHANGES["overwrite"](store)


def test_a_file_where_the_folder_should_be_is_refused(tmp_path):
    plant(tmp_path / "corpus.parquet")
    with pytest.raises(UserError, match="Cannot write a model at"):
        old_model(local(tmp_path / "corpus.parquet"))


def test_of_two_writers_the_second_is_refused_and_the_first_is_undisturbed(tmp_path):
    expected = contents(write(local(tmp_path / "alone"), batch(["2001"])))
    with local(tmp_path / "model").writer(ALL) as first:
        first.commit(batch(["2001"]))
        for _ in range(2):
            with pytest.raises(UserError, match="Another run is writing"):
                write(local(tmp_path / "model"), batch(["2002"]))
    assert contents(local(tmp_path / "model")) == expected
