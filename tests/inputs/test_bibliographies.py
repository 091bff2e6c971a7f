import textwrap
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.formats import medline, ris, web_of_science
from sddm_spark.settings import Settings
from tests.inputs.helpers import read, saved, understood

PAPERS = [("A title", "Its abstract, which is long enough to be wrapped", "2018", "1"), ("Another", "", "2019", "2")]


def tagged(fields, tag, indent):
    lines = (tag.format(name) + f"\n{indent}".join(textwrap.wrap(text, 20)) for name, text in fields.items() if text)
    return "\n".join(lines) + "\n"


def as_ris(papers, tags=("TI", "AB", "PY", "DO"), year="{}"):
    records = (dict(zip(tags, (title, text, year.format(time), key), strict=True)) for title, text, time, key in papers)
    return "".join("TY  - JOUR\nKW  - a\nKW  - b\n" + tagged(record, "{}  - ", "") + "ER  - \n\n" for record in records)


def as_medline(papers):
    records = ({"PMID": key, "DP": f"{year} Mar-Apr", "TI": title, "AB": text} for title, text, year, key in papers)
    return "\n" + "\n".join(tagged(record, "{:<4}- ", " " * 6) for record in records)


def as_wos(papers):
    records = (
        {"PT": "J", "TI": title, "ID": "X", "AB": text, "PY": year, "UT": key} for title, text, year, key in papers
    )
    body = "".join(tagged(record, "{} ", "   ") + "ER\n\n" for record in records)
    return f"\ufeffFN Clarivate Analytics Web of Science\nVR 1.0\n{body}EF"


def as_table(header, delimiter="\t", more="", missing=""):
    rows = ((more, title, text or missing, year, key) for title, text, year, key in PAPERS)
    return "".join(delimiter.join(row) + "\r\n" for row in [header.split("|"), *rows])


EXPORTS = {
    "a.ris": as_ris(PAPERS),
    "jstor.txt": "Provider: JSTOR\nContent: text/plain\n\n" + as_ris(PAPERS, ("T1", "N2", "Y1", "AN"), "{}/03/05/"),
    "copied.txt": as_ris(PAPERS).replace("  - ", " - "),
    "a.nbib": as_medline(PAPERS),
    "pubmed-set.txt": as_medline(PAPERS).replace("\n", "\r\n"),
    "savedrecs.txt": as_wos(PAPERS),
    "mac.txt": as_wos(PAPERS).replace("\n", "\r"),
    "edited.ris": as_ris(PAPERS).replace("TI  - ", "TI\xa0 – "),
    "joined.txt": as_wos(PAPERS[:1]) + as_wos(PAPERS[1:]),
    "tabs.txt": as_table("ID|TI|AB|PY|UT", more="POLICY").encode("utf-16"),
    "sheet.csv": as_table("Group Authors|Article Title|Abstract|Publication Year|UT (Unique WOS ID)"),
    "scopus.csv": as_table("Country|Title|Abstract|Year|EID", ";", "Chile", "[No abstract available]"),
    "pubmed.csv": as_table("Create Date|Title|Abstract|Publication Year|PMID", ";", "2020/01/05"),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_title_and_abstract_by_year_with_no_options(tmp_path, name):
    _, documents = understood(saved(tmp_path / name, EXPORTS[name]))
    assert [tuple(document.values()) for document in documents] == [
        ("2018", "all", "1", "A title\n\nIts abstract, which is long enough to be wrapped", None),
        ("2019", "all", "2", "Another", None),
    ]


@pytest.mark.parametrize("write", [as_ris, as_medline, as_wos, lambda papers: "PT\tTI\tPY\nJ\tA\t2018\n"])
def test_a_folder_of_exports_is_not_taken_for_a_document_a_file(tmp_path, write):
    for part in (1, 2):
        saved(tmp_path / f"savedrecs ({part}).txt", write(PAPERS[:1]))
    assert [record["TI"][0] for record in read(tmp_path)] == ["A", "A"]


def test_a_tag_that_occurs_twice_is_read_twice(tmp_path):
    (record,) = read(saved(tmp_path / "a.ris", "TY  - JOUR\nAB  - One.\nAB  - Two.\nKW  - a\nKW  - b\nER  -"))
    assert (record["AB"], record["KW"]) == ("One. Two.", ["a", "b"])


@pytest.mark.parametrize(("name", "line"), [("a.ris", 12), ("savedrecs.txt", 13)])
def test_an_export_that_is_cut_short_is_refused(tmp_path, name, line):
    with pytest.raises(UserError, match=f"line {line}, starts a record that has no ER line"):
        read(saved(tmp_path / name, EXPORTS[name].rpartition("ER")[0]))


READERS = [(as_ris, ris.read_ris), (as_medline, medline.read_medline), (as_wos, web_of_science.read_web_of_science)]
prose = st.lists(
    st.sampled_from(["ER", "PT", "TY", "PMID", "US -", "é", '"a', "b,", "words"]), min_size=1, max_size=20
).map(" ".join)


def parsed(reader, text):
    return list(reader(File("a", "a", 0, data=text.encode()), Settings(), {}))


@pytest.mark.parametrize(("write", "reader"), READERS)
@given(texts=st.lists(st.tuples(prose, prose), max_size=4))
def test_whatever_is_exported_is_read_back(write, reader, texts):
    records = parsed(reader, write([(title, text, "2018", "1") for title, text in texts]))
    assert [(record["TI"], record["AB"]) for record in records] == texts


@pytest.mark.parametrize("reader", [reader for _, reader in READERS])
@given(parts=st.lists(st.sampled_from(["TY  - ", "ER  -", "PMID- ", "PT ", "ER", "PY  - ", "\n", " ", "x"])))
def test_any_text_gives_records_or_a_user_error(reader, parts):
    with suppress(UserError):
        assert all(parsed(reader, "".join(parts)))
