import pytest

from sddm_spark.errors import UserError
from sddm_spark.text import wordlist
from sddm_spark.text.wordlist import read_words


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "words.txt").write_bytes(data)
        return tmp_path / "words.txt"

    return save


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_list_reads_the_same_however_it_was_saved(saved, encoding, newline):
    text = newline.join(["zebra", "", " café ", "New York", "", ""])
    assert read_words(saved(text.encode(encoding))) == ["zebra", "café", "New York"]


def test_repeats_keep_their_places_with_a_warning(saved, caplog):
    assert read_words(saved(b"rain\nRain\nsun")) == ["rain", "Rain", "sun"]
    assert "repeats 1" in caplog.text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n \n", "is empty"),
        (b"rain\t120\nsun\t80\n", "more than a word"),
        (b"rain,sun,wind", "more than a word"),
        (b"PAR1\x15\x04\x15\x00", "not text"),
        ("война\nмир".encode("cp1251"), "not text"),
    ],
)
def test_a_file_that_is_no_word_list_is_refused(saved, data, message):
    with pytest.raises(UserError, match=message):
        read_words(saved(data))


def test_too_long_a_list_is_refused(saved, monkeypatch):
    monkeypatch.setattr(wordlist, "MAX_WORDS", 2)
    with pytest.raises(UserError, match="has 3 words"):
        read_words(saved(b"rain\nsun\nwind"))


def test_a_path_that_cannot_be_opened_is_explained(tmp_path):
    with pytest.raises(UserError, match="Check --vocabulary"):
        read_words(tmp_path / "missing.txt")
    with pytest.raises(UserError, match="local path"):
        read_words("s3a://bucket/words.txt")
