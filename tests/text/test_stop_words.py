import pytest

from sddm_spark.errors import UserError
from tests.text.conftest import counts_by_word, learned

TEXTS = ["The United Nations and the U.S. saw a nation in C# rain"] * 3


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "my list"
    path.write_text("# unwanted\nUnited nations | a comment\nU.S., c#\n", "utf-16")
    return path


def test_a_file_is_read_once_and_kept_with_the_model(file):
    spec = learned(TEXTS, stop_words=file)
    assert spec.words == ["rain", "saw"]
    file.unlink()
    updated = learned(TEXTS, spec.for_update({"stop_words": str(file)}))
    assert counts_by_word(updated, TEXTS[0]) == {"rain": 1, "saw": 1}


def test_an_update_takes_the_same_words_from_anywhere_and_no_others(file):
    spec = learned(TEXTS, stop_words=file)
    moved = file.rename(file.with_name("moved.txt"))
    assert spec.for_update({"stop_words": moved}) == spec
    file.write_text("rain")
    with pytest.raises(UserError, match="not those that the model was fitted with"):
        spec.for_update({"stop_words": file})


@pytest.mark.parametrize("name", ["stopwords.txt", "./stopwords", "/no/such/list", "s3://bucket/list"])
def test_a_missing_file_is_not_taken_for_a_word(name):
    with pytest.raises(UserError, match="list of stop words"):
        learned(TEXTS, stop_words=name)


def test_words_with_punctuation_are_not_taken_for_a_file():
    assert learned(TEXTS, stop_words="n/a, u.s., c#, nation").words == ["rain", "saw", "united"]
