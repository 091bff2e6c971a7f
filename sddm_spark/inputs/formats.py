"""Which kind of file each is, and which of a folder's files are the input."""

import re
from collections import defaultdict

from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, is_uri, opened
from sddm_spark.progress import log
from sddm_spark.settings import Settings

_SUFFIXES = {
    "parquet": ".parquet .pq .parq",
    "orc": ".orc",
    "csv": ".csv .tsv .tab .psv",
    "json": ".json .jsonl .ndjson .jl",
    "excel": ".xlsx .xlsm .xlsb .xls .ods",
    "text": ".txt .text .md",
    "npz": ".npz",
    "other": ".pdf .doc .docx .rtf .html .htm .xml .png .jpg .jpeg .gif .tar .tgz .7z .rar .zip .pkl .pickle .npy "
    ".avro .feather .arrow .db .sqlite .toml .yaml .yml .py .log .crc",
}
KINDS = {suffix: kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_ABOUT = re.compile(r"(readme|licen[cs]e|changelog)(\.\w+)?", re.IGNORECASE)
_READABLE = "Parquet, Delta, ORC, CSV, TSV, JSON, Excel, text and .npz files"


def choose_files(files: list[File], source: str, settings: Settings) -> tuple[str, list[File]]:
    """The kind of input, and the files of that kind."""
    if not files:
        raise UserError(f"There are no files in {source}. Check the path.")
    if len(files) == 1 and settings.input_format:
        return settings.input_format, files
    by_kind = defaultdict(list)
    for file in files:
        if len(files) == 1 or not _ABOUT.fullmatch(file.name.rpartition("/")[2]):
            by_kind[_kind(file, alone=len(files) == 1 and source.endswith((file.name, ".zip")))].append(file)
    kind = settings.input_format or _main_kind(by_kind, files, source)
    chosen = by_kind.get(kind) or by_kind.get("text") or by_kind.get("other")
    if not chosen:
        raise UserError(f"There are no {kind} files in {source}. Check --input-format.")
    left = [file for others in by_kind.values() if others is not chosen for file in others]
    if left and kind != "npz":
        log.warning("Only the %s files are read. Left out: %d, such as %s.", kind, len(left), left[0].name)
    chosen = [file for file in chosen if file.size or kind == "text"]
    if not chosen:
        raise UserError(f"The input {source} is empty. Check the path.")
    return kind, chosen


def _main_kind(by_kind: dict[str, list[File]], files: list[File], source: str) -> str:
    tables = sorted(set(by_kind) - {"text", "other"})
    if len(tables) > 1:
        raise UserError(f"{source} holds {' and '.join(tables)} files. Choose with --input-format, or with a glob.")
    kinds = tables if tables == ["npz"] else sorted(set(by_kind) - {"other"})
    if not kinds:
        raise UserError(f"Cannot read {files[0].name}. The input may be {_READABLE}; unpack or convert it first.")
    return max(kinds, key=lambda kind: sum(file.weight for file in by_kind[kind]))


def _kind(file: File, alone: bool) -> str:
    """By name. But a lone text file must be a table, and a local file with no telling name is judged by its start."""
    named = KINDS.get(file.suffix)
    if is_uri(file.path) or (named and not (alone and named in ("text", "csv", "excel"))):
        return "csv" if alone and named == "text" else named or ("parquet" if "part-" in file.name else "text")
    with opened(file) as stream:
        start = stream.read(64)
    if start.startswith(b"PAR1"):
        return "parquet"
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "excel"
    if re.match(rb'\s*(\[\s*)?\{\s*"', re.sub(rb"[\0\xbb\xbf\xef\xfe\xff]", b"", start)):
        return "json"
    return "csv" if alone else "text"
