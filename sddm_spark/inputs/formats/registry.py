"""Every format that is read, how a file's format is told, and which of a folder's files are the input."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from sddm_spark.engines.base import Rows
from sddm_spark.errors import NoRows, UserError
from sddm_spark.inputs.files import File, is_uri, opened
from sddm_spark.inputs.files.file_set import FileSet
from sddm_spark.inputs.formats import (
    archives,
    columnar,
    delimited,
    excel,
    json_records,
    matrices,
    medline,
    ris,
    text_files,
    unread,
    web_of_science,
)
from sddm_spark.inputs.records.table import RecordReader, read_records
from sddm_spark.progress import log
from sddm_spark.settings import Settings


class Format(NamedTuple):
    """A kind of file: how its names end, how its bytes start, and how files of it become a table."""

    suffixes: str
    start: bytes | None
    read: Callable[[FileSet, Settings], Rows]


def _by_record(*dialects: RecordReader) -> Callable[[FileSet, Settings], Rows]:
    return functools.partial(read_records, dialects)


FORMATS = {
    "parquet": Format(".parquet .pq .parq", rb"PAR1", columnar.read_parquet),
    "orc": Format(".orc", None, columnar.read_orc),
    "csv": Format(".csv .tsv .tab .psv", web_of_science.TABLE_START, _by_record(*delimited.DIALECTS)),
    "json": Format(".json .jsonl .ndjson .jl", json_records.START, _by_record(json_records.read_json)),
    "excel": Format(".xlsx .xlsm .xlsb .xls .ods", rb"PK\x03\x04|\xd0\xcf\x11\xe0", _by_record(excel.read_excel)),
    "ris": Format(".ris", ris.START, _by_record(ris.read_ris)),
    "medline": Format(".nbib .medline", medline.START, _by_record(medline.read_medline)),
    "wos": Format(".ciw .isi", web_of_science.START, _by_record(web_of_science.read_web_of_science)),
    "text": Format(".txt .text .md", None, _by_record(text_files.read_text)),
    "npz": Format(".npz", None, matrices.read_matrices),
}
KINDS = {suffix: kind for kind, format in FORMATS.items() for suffix in format.suffixes.split()}
KINDS |= dict.fromkeys(unread.SUFFIXES, "other")
_SNIFFED = 2048  # bytes
_ABOUT = re.compile(r"(readme|licen[cs]e|changelog)(\.\w+)?", re.IGNORECASE)
_TAGGED = ("ris", "medline", "wos")  # services save any of these under the suffix of another


def choose_files(files: list[File], source: str, settings: Settings) -> tuple[str, list[File]]:
    """The kind of input, and the files of that kind."""
    if not files:
        raise NoRows(f"There are no files in {source}. Check the path.")
    if len(files) == 1 and settings.input_format:
        return settings.input_format, files
    files = archives.files_of_posts(files)
    by_kind = defaultdict(list)
    for file in files:
        if len(files) == 1 or not _ABOUT.fullmatch(file.name.rpartition("/")[2]):
            by_kind[_kind(file, alone=len(files) == 1 and source.endswith((file.name, ".zip")))].append(file)
    if settings.input_format != "text" and (export := _export_saved_as_text(by_kind.get("text", []))):
        by_kind[export] += by_kind.pop("text")
    kind = settings.input_format or _main_kind(by_kind, files, source)
    chosen = by_kind.get(kind) or by_kind.get("text") or by_kind.get("other")
    if not chosen:
        raise UserError(f"There are no {kind} files in {source}. Check --input-format.")
    left = [file for others in by_kind.values() if others is not chosen for file in others]
    if left and kind != "npz":
        log.warning("Only the %s files are read. Left out: %d, such as %s.", kind, len(left), left[0].name)
    chosen = [file for file in chosen if file.size or kind == "text"]
    if not chosen:
        raise NoRows(f"The input {source} is empty. Check the path.")
    return kind, chosen


def _main_kind(by_kind: dict[str, list[File]], files: list[File], source: str) -> str:
    tables = sorted(set(by_kind) - {"text", "other"})
    if len(tables) > 1:
        raise UserError(f"{source} holds {' and '.join(tables)} files. Choose with --input-format, or with a glob.")
    kinds = tables if tables == ["npz"] else sorted(set(by_kind) - {"other"})
    if not kinds:
        raise unread.refusal(max(files, key=lambda file: file.weight))
    return max(kinds, key=lambda kind: sum(file.weight for file in by_kind[kind]))


def _kind(file: File, alone: bool) -> str:
    """By name. But a lone text file must be a table, and a local file with no telling name is judged by its start."""
    named = KINDS.get(file.suffix)
    if named in _TAGGED and not is_uri(file.path):
        return _kind_by_start(file, alone) or named
    if is_uri(file.path) or (named and not (alone and named in ("text", "csv", "excel", "json"))):
        return "csv" if alone and named == "text" else named or ("parquet" if "part-" in file.name else "text")
    return _kind_by_start(file, alone) or ("json" if named == "json" else "csv" if alone else "text")


def _export_saved_as_text(files: list[File]) -> str | None:
    """Databases export a few hundred records at a time, to files such as savedrecs (2).txt."""
    if not files or is_uri(files[0].path) or (kind := _kind_by_start(files[0])) not in ("csv", *_TAGGED):
        return None
    return kind if all(_kind_by_start(file) == kind for file in files[1:]) else None


def _kind_by_start(file: File, alone: bool = False) -> str | None:
    """A file that is `alone` must be read, so it is refused if it starts as a format that is not."""
    with opened(file) as stream:
        start = stream.read(_SNIFFED)
    ascii_only = re.sub(rb"[\0\xbb\xbf\xef\xfe\xff]", b"", start)  # less a byte-order mark and UTF-16's padding
    ascii_only = re.sub(rb"\r\n?", b"\n", ascii_only)
    kind = next((kind for kind, format in FORMATS.items() if format.start and re.match(format.start, ascii_only)), None)
    if alone and kind is None:
        unread.refuse_by_start(file, start)
    return kind
