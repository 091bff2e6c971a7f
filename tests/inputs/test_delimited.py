import bz2
import csv
import gzip
import io
import lzma
import zipfile

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File
from sddm_spark.inputs.formats.delimited import read_delimited
from sddm_spark.settings import Settings
from tests.inputs.helpers import read, saved

RECORDS = [
    {"date": "2017-03-05", "group": "Économie", "text": 'Le café, dit-il; "très" bon\nà Zürich'},
    {"date": "2017-04-01", "group": "NA", "text": "It’s 5 € – a\\b"},
]


def written(records=RECORDS, **dialect):
    text = io.StringIO()
    writer = csv.DictWriter(text, records[0], **{"lineterminator": "\n"} | dialect)
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


CLEAN = written()
AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": written(delimiter="\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "two encodings": written(RECORDS[:1]).encode() + written(RECORDS[1:]).encode("cp1252"),
    "semicolons": written(delimiter=";"),
    "bars": written(delimiter="|"),
    "declared delimiter": "sep=^\n" + written(delimiter="^"),
    "all quoted": written(quoting=csv.QUOTE_ALL),
    "backslashes": written(quoting=csv.QUOTE_ALL, doublequote=False, escapechar="\\"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank rows": "\n" + CLEAN.replace("\n2017", "\n\n,,\n2017") + " \n\x1a",
    "title": "Press cuttings, March, April\nDate:,2017-05-01\n\n" + CLEAN,
    "spaces in names": CLEAN.replace("date,group,text", " date , group,text "),
    "spare columns": written([record | {"": ""} for record in RECORDS]),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, way):
    assert read(saved(tmp_path / "news.csv", AS_SAVED[way])) == RECORDS


def test_a_zip_archive_is_read_without_its_strays(tmp_path):
    with zipfile.ZipFile(tmp_path / "news.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("news.csv", CLEAN)
        archive.writestr("__MACOSX/._news.csv", b"\0\5\x16\7")
    assert read(tmp_path / "news.zip") == RECORDS


def test_a_tab_file_may_hold_quotes_that_mean_nothing(tmp_path):
    path = saved(tmp_path / "news.txt", 'year\ttext\n2017\t"Yes," she said\n2018\t"Unclosed\n')
    assert [record["text"] for record in read(path)] == ['"Yes," she said', '"Unclosed']


def test_a_header_with_no_usual_names_is_found_under_its_title(tmp_path):
    notes = {}
    path = saved(tmp_path / "news.csv", "Bericht;;\nJahr;Ort;Inhalt\n2017;Bonn;eins, zwei\n")
    assert read(path, notes) == [{"Jahr": "2017", "Ort": "Bonn", "Inhalt": "eins, zwei"}]
    assert "line 2" in notes["title"]


def test_short_rows_and_twin_columns_are_kept_with_a_warning(tmp_path):
    notes = {}
    assert read(saved(tmp_path / "a.csv", "year,text,Text\n2017,a,b\n2018\n"), notes) == [
        {"year": "2017", "text": "a", "Text (3)": "b"},
        {"year": "2018"},
    ]
    assert set(notes) == {"short", "twice"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,text\n2017,one\n2018,two, three\n", "line 3, has 3 fields.*--delimiter"),
        ('year,text\n2017,"one, two\n2018,three\n', "line 2, opens a quoted field"),
        ('year,text\n2017,"one"\n2018,"cut sh', "line 3, opens a quoted field"),
        (gzip.compress(CLEAN.encode())[:-12], "Cannot read news.csv"),
        (CLEAN.encode("utf-16")[:-1], "not whole utf-16"),
        ("", "is empty"),
    ],
)
def test_a_broken_file_is_refused_with_the_place(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(saved(tmp_path / "news.csv", content))


cells = st.text(st.sampled_from('ab é中,;|\t\n"\\'), max_size=12).map(lambda text: f"x{text}")


@given(
    st.lists(st.fixed_dictionaries({"text": cells, "group": cells, "year": st.just("2017")}), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_whatever_a_csv_writer_writes_is_read_back(records, delimiter, encoding, ending):
    data = written(records, delimiter=delimiter, lineterminator=ending).encode(encoding)
    assert list(read_delimited(File("a.csv", "a.csv", len(data), data=data), Settings(), {})) == records


def test_zstd_with_a_window_of_2_gib_is_read_and_a_cut_file_is_refused(tmp_path):
    with pa.CompressedOutputStream(str(tmp_path / "a.csv.zst"), "zstd") as stream:
        stream.write(CLEAN.encode())
    frame = (tmp_path / "a.csv.zst").read_bytes()
    frame = frame[:5] + bytes([(31 - 10) << 3]) + frame[6:]  # the header's size of the window, as a power of 2
    assert read(saved(tmp_path / "a.csv.zst", frame * 2)) == RECORDS * 2
    with pytest.raises(UserError, match="Check that it is whole"):
        read(saved(tmp_path / "a.csv.zst", frame[:-9]))
