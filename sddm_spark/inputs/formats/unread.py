"""Formats that are not read: how each is told, and how to convert it."""

import re
from typing import NamedTuple

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File


class Unread(NamedTuple):
    name: str
    suffixes: str
    start: bytes | None
    cure: str


def _with_pandas(reader: str) -> str:
    return f'pandas.{reader}(path).to_parquet("documents.parquet")'


_AS_TABLE = "a CSV or Parquet table, with a row for each document and columns for its text and its date"
_AS_TEXT = "a .txt file for each document, with the date in its name"
_AS_RIS = "RIS, by importing it into a reference manager such as Zotero and exporting it again"
_FORMATS = (
    Unread("BibTeX", ".bib .bibtex", rb"(?i)(?:[^@,\t]*\n)?\s*@[a-z]+\s*\{[^\s,{}]*,\s*\w+\s*=", _AS_RIS),
    Unread("EndNote", ".enw .enl .enlx", rb"\s*%0 [A-Z]", _AS_RIS),
    Unread("Stata", ".dta", rb"<stata_dta>", f"Parquet: {_with_pandas('read_stata')}"),
    Unread("SPSS", ".sav .zsav .por", rb"\$FL[23]@", f"Parquet: {_with_pandas('read_spss')}"),
    Unread("SAS", ".sas7bdat .xpt", rb"HEADER RECORD\*{7}", f"Parquet: {_with_pandas('read_sas')}"),
    Unread("R data", ".rds .rda .rdata", rb"RD[AX][23]\n|X\n\0\0\0", "Parquet, with arrow::write_parquet in R"),
    Unread("Feather", ".feather .arrow .ipc", rb"ARROW1|FEA1", f"Parquet: {_with_pandas('read_feather')}"),
    Unread("pickle", ".pkl .pickle", rb"\x80[\x02-\x05]", f"Parquet, if you trust it: {_with_pandas('read_pickle')}"),
    Unread("HDF5", ".h5 .hdf5 .hdf", rb"\x89HDF", f"Parquet: {_with_pandas('read_hdf')}"),
    Unread("Avro", ".avro", rb"Obj\x01", "Parquet, with Spark or DuckDB"),
    Unread("SQLite", ".db .sqlite .sqlite3", rb"SQLite format 3\0", 'CSV: sqlite3 -header -csv FILE "SELECT ..."'),
    Unread("database", ".mdb .accdb .duckdb .dbf .bson .sql", None, f"{_AS_TABLE}, with the database's own export"),
    Unread("PDF", ".pdf", rb"%PDF-", f"{_AS_TEXT}, as with pdftotext"),
    Unread("word processor", ".doc .docx .odt .rtf .pages", rb"\{\\rtf", f"{_AS_TEXT}, as with pandoc or LibreOffice"),
    Unread("EPUB", ".epub", None, f"{_AS_TEXT}, as with pandoc"),
    Unread("Numbers", ".numbers", None, "CSV, with Numbers' own export"),
    Unread("HTML", ".html .htm", rb"(?i)\s*<(?:!doctype html|html|table)\b", _AS_TABLE),
    Unread("XML", ".xml .rss .atom .tei .rdf", rb"\s*<\?xml", f"{_AS_TABLE}, as with pandas.read_xml"),
    Unread("mailbox", ".mbox .pst .msg", rb"From \S+ +\w{3} \w{3} ", f"{_AS_TABLE}, as with Python's mailbox module"),
    Unread("subtitle", "", rb"WEBVTT|1\n\d\d:\d\d:\d\d,\d+ --> ", _AS_TABLE),
    Unread("WhatsApp", "", rb"\[?\d\d?[/.]\d\d?[/.]\d{2,4}, \d\d?:\d\d[^\n,]{0,12}(?:\]| -) ", _AS_TABLE),
    Unread(
        "tar, 7z or RAR", ".tar .tgz .7z .rar", rb"(?s).{257}ustar|7z\xbc\xaf|Rar!\x1a", "a folder, by unpacking it"
    ),
)
_OTHER_SUFFIXES = (
    ".png .jpg .jpeg .gif .zip .npy .toml .yaml .yml .py .log .crc .webp .svg .mp3 .mp4 .mov .ogg .webm .tgs .pptx"
)
SUFFIXES = [*(suffix for format in _FORMATS for suffix in format.suffixes.split()), *_OTHER_SUFFIXES.split()]
_READ = "Parquet, Delta, ORC, CSV, TSV, JSON, Excel, RIS, PubMed, Web of Science, text and .npz files"
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_BINARY = 0.02  # of the bytes being control characters


def refuse_by_start(file: File, start: bytes) -> None:
    """Refuse a file whose first bytes are those of one of these formats, or are no text, whatever it is called."""
    text = start.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
    if known := next((format for format in _FORMATS if format.start and re.match(format.start, text)), None):
        raise refusal(file, known)
    is_text = start.startswith((b"\xff\xfe", b"\xfe\xff")) or file.suffix in (".csv", ".tsv", ".txt")
    if not is_text and len(_CONTROL.findall(start)) > _BINARY * len(start):
        raise refusal(file)


def refusal(file: File, format: Unread | None = None) -> UserError:
    format = format or next((format for format in _FORMATS if file.suffix in format.suffixes.split()), None)
    if format is None:
        return UserError(f"Cannot read {file.name}. The input may be {_READ}; unpack or convert it first.")
    return UserError(
        f"Cannot read {file.name}. The input may be {_READ}, but no {format.name} files. Convert it to {format.cure}."
    )
