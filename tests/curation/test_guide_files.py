import pytest

from sddm_spark.curation.guides import Guide, anchors, combined, guides_table, read_guides, term_warnings
from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.store.specification import Specification


def test_a_guide_file_gives_names_and_terms(tmp_path):
    path = tmp_path / "guides.toml"
    path.write_text('Ebola = ["ebola", "ebola"]\n"<b>Armes</b> légères" = ["small  arms"]', encoding="utf-8-sig")
    assert read_guides(path) == {"Ebola": ["ebola"], "<b>Armes</b> légères": ["small arms"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "Cannot read"),
        (b"", "names no topic"),
        (b"\xff\xfe", "not UTF-8 TOML"),
        (b'Small arms = ["rifles"]', "not UTF-8 TOML"),
        (b'A = ["x"]\nA = ["y"]', "not UTF-8 TOML"),
        (b"A = " + b"[" * 5000, "not UTF-8 TOML"),
        (b'A = ["x"]\n" A" = ["y"]', "given twice"),
        (b'[guides]\nA = ["x"]', "section"),
        (b'A = "x"', "needs a list"),
        (b"A = []", "needs a list"),
        (b"A = [3]", "the term 3"),
        (b'A = ["x", " - "]', "the term ' - '"),
        (b'"" = ["x"]', "needs a name"),
        (b'"\\u001b[2J" = ["x"]', "needs a name"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_guide_file_gets_a_short_message(tmp_path, content, message):
    path = tmp_path / "guides.toml"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(UserError, match=message) as caught:
        read_guides(path)
    assert len(str(caught.value).replace(str(path), "")) < 200


def test_stored_guides_stay_and_keep_their_ids():
    stored = guides_table([Guide(100_000, "Piracy", ("piracy",)), Guide(100_001, "Ebola", ("ebola",))], found=())
    assert combined(stored, {"Piracy": ["pirates"], "Cyber": ["cyber"]}, taken={100_002}) == [
        Guide(100_000, "Piracy", ("pirates",)),
        Guide(100_001, "Ebola", ("ebola",)),
        Guide(100_003, "Cyber", ("cyber",)),
    ]


def test_a_term_that_cannot_match_is_left_out_and_explained():
    spec = Specification(Settings(), ["virus", "small", "arms"], supplied=True)
    guides = [Guide(100, "Mixed", ("Small Arms", "ebola virus"))]
    assert anchors(guides, spec) == {100: [(1, 2)]}
    assert term_warnings(guides, spec) == [
        "In the guide 'Mixed', 'ebola virus' cannot match: the supplied vocabulary lacks 'ebola'."
    ]
