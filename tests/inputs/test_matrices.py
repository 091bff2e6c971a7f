import numpy as np
import pytest
from scipy import sparse

from sddm_spark import inputs
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.formats.matrices import group_names, load_matrix, place_of
from sddm_spark.settings import Settings
from tests.inputs.helpers import saved, tuples


def save_matrix(path, rows, **changes):
    matrix = sparse.csr_matrix(np.array(rows))
    path.parent.mkdir(parents=True, exist_ok=True)
    arrays = {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr, "shape": matrix.shape}
    np.savez(path, **arrays | changes)
    return File(str(path), path.name, 0)


@pytest.fixture
def published(tmp_path):
    save_matrix(tmp_path / "ejc_time_group/1882/ejc_0.npz", [[2, 0, 1], [0, 0, 0]])
    save_matrix(tmp_path / "ejc_time_group/1883/ejc_1.npz", [[0, 3, 0]])
    save_matrix(tmp_path / "ejc_time/ejc_1882.npz", [[9, 9, 9]])
    saved(tmp_path / "ejc_time_group_meta_data/vocabulary", "law\nfever\ncourt\n")
    saved(tmp_path / "ejc_time_group_meta_data/group_id_map", "Law Review 0\nHealth Reports 1\n")
    return tmp_path


def test_the_published_layout_gives_counts_by_word(engine, published):
    table = inputs.open_source(engine, str(published), Settings())
    settings = inputs.resolve(table, Settings(period="year", time_format="ymd"))
    assert tuples(inputs.documents(table, settings)) == [
        ("1882", "Law Review", "1882/ejc_0.npz:0", [("law", 2), ("court", 1)], None),
        ("1882", "Law Review", "1882/ejc_0.npz:1", [], "blank_text"),
        ("1883", "Health Reports", "1883/ejc_1.npz:0", [("fever", 3)], None),
    ]


def test_the_word_list_is_found_below_or_beside_the_matrices(published):
    words = str(published / "ejc_time_group_meta_data/vocabulary")
    folders = [published, published / "ejc_time_group", published / "ejc_time", published / "ejc_time_group_meta_data"]
    assert [inputs.source_vocabulary(str(folder)) for folder in folders] == [words, words, words, None]


def test_a_word_list_of_another_length_is_refused(engine, published):
    saved(published / "ejc_time_group/vocabulary", "law\nfever\n")
    with pytest.raises(UserError, match="3 columns, but the word list has 2"):
        inputs.open_source(engine, str(published), Settings())


@pytest.mark.parametrize(
    "changes",
    [{"data": np.array([1, 2], object)}, {"indices": np.array([0, 7])}, {"format": "csc"}, {"shape": 3}],
    ids=["pickled", "out of range", "by column", "no shape"],
)
def test_a_file_that_is_not_a_plain_csr_matrix_is_refused(tmp_path, changes):
    with pytest.raises(UserError, match="not a CSR matrix"):
        load_matrix(save_matrix(tmp_path / "a_0.npz", [[2, 0, 1]], **changes))


def test_a_name_gives_the_period_and_the_group_number():
    names = ["1882/ejc_12.npz", "wiki_2017_01/3.npz", "year_1882/a_b_0.npz", "ejc_1882.npz"]
    assert list(map(place_of, names)) == [("1882", 12), ("2017_01", 3), ("1882", 0), ("1882", None)]
    with pytest.raises(UserError, match="does not say its period"):
        place_of("counts/a.npz")


@pytest.mark.parametrize("lines", [["Art 1914", "Law"], ["1\tLaw", "0\tArt 1914"], ["Art 1914: 0", "Law: 1"]])
def test_the_map_of_groups_may_put_the_number_first_last_or_nowhere(lines):
    assert group_names(lines) == {0: "Art 1914", 1: "Law"}
