import pyarrow as pa
import pytest

from sddm_spark.cleaning import Cleaner
from sddm_spark.settings.cleaning import CleaningSettings


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        (repr('it’s a "café"\nisn\'t it'.encode()), 'it’s a "café"\nisn\'t it'),
        (repr("café".encode("cp1252")), "café"),
        ("b'plain words'", "plain words"),
        (r"caf\u00e9 \ud83d\ude00", "café 😀"),
        ("caf<U+00E9> <U+0001F600> caf<c3><a9>", "café 😀 café"),
        (r"the byte \xff", r"the byte \xff"),
        ("b'nai b'rith met", "b'nai b'rith met"),
    ],
)
def test_characters_that_were_written_as_codes_are_restored(text, cleaned):
    assert Cleaner(CleaningSettings()).clean(pa.array([text])).to_pylist() == [cleaned]
