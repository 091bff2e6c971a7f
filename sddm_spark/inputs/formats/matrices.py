"""The layout in which the paper's authors published their corpora: a folder a period, a CSR matrix a group."""

import functools
import io
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyarrow as pa

from sddm_spark.engines.base import Batches, Rows
from sddm_spark.errors import UserError
from sddm_spark.inputs.files import File, is_uri, opened
from sddm_spark.inputs.files.decoding import lines_of
from sddm_spark.inputs.files.file_set import FileSet
from sddm_spark.inputs.formats.text_files import time_in_folders
from sddm_spark.settings import Settings

_BATCH_ROWS = 5000


def corpus_folder(path: str) -> str:
    """A published data set holds the same documents cut in several ways; this is the cut by time and group."""
    cuts = list(Path(path).glob("*_time_group"))
    return str(cuts[0]) if len(cuts) == 1 and any(Path(path).glob("*_meta_data")) else path


def side_file(folder: str, name: str) -> str | None:
    """The `vocabulary` or `group_id_map` in a folder, below it, or in the `_meta_data` folder beside it."""
    root = Path(corpus_folder(folder))
    stem = re.sub(r"_(time_group|time|group|test)$", "", root.name)
    places = [root, *sorted(root.glob("*meta*")), root.parent / f"{stem}_time_group_meta_data"]
    places += [root.parent / f"{root.name}_meta_data", root.parent / "meta_data"]
    paths = (place / spelling for place in places for spelling in (name, f"{name}.txt"))
    return next((str(path) for path in paths if path.is_file()), None)


def read_matrices(found: FileSet, settings: Settings) -> Rows:
    """Columns id, time, group and counts: by word if a local folder has a word list, or else by position."""
    folder = None if is_uri(found.source) else found.source
    words, mapping = (_lines(folder and side_file(folder, name), settings) for name in ("vocabulary", "group_id_map"))
    groups = group_names(mapping)
    for fault in found.each(functools.partial(_fault, width=len(words))):
        if fault:
            raise UserError(fault)
    if len(set(words)) < len(words):  # a map cannot have a key twice
        words = []
    counts = pa.map_(pa.string() if words else pa.int32(), pa.float64())
    schema = pa.schema([("id", pa.string()), ("time", pa.string()), ("group", pa.string()), ("counts", counts)])
    return found.table(functools.partial(_batches, words, groups), schema)


def group_names(lines: list[str]) -> dict[int, str]:
    """Names by group number, from lines of "name 0", of "0 name", or of names alone in order."""
    for pattern in (r"(?P<name>.+?)[\s,:;=]+(?P<number>\d+)", r"(?P<number>\d+)[\s,:;=]+(?P<name>.+)"):
        pairs = [re.fullmatch(pattern, line) for line in lines]
        names = {int(pair["number"]): pair["name"] for pair in pairs if pair}
        if len(names) == len(lines) and max(names, default=0) <= len(lines):
            return names
    return dict(enumerate(lines))


def place_of(name: str) -> tuple[str, int | None]:
    """The time and the group number in 1882/ejc_12.npz; in ejc_1882.npz, with no folder, the number is the time."""
    path = PurePosixPath(name)
    number = re.search(r"(?:^|_)(\d+)$", path.stem)
    time, _ = time_in_folders(list(path.parent.parts) or [path.stem])
    if time is None and (year := re.search(r"\d{4}$", path.parent.name)):
        time = year[0]
    if time is None or (path.parent.parts and number is None):
        raise UserError(f"{name} does not say its period and group. Name the files like 1882/counts_0.npz.")
    return time, int(number[1]) if number and path.parent.parts else None


def load_matrix(file: File) -> Any:
    """The CSR matrix in a file, checked. An array of Python objects is refused, never unpickled."""
    from scipy import sparse

    try:
        with opened(file) as stream, np.lib.npyio.NpzFile(io.BytesIO(stream.read()), allow_pickle=False) as arrays:
            if "format" in arrays and arrays["format"].item() not in ("csr", b"csr"):
                raise ValueError(f"its format is {arrays['format'].item()!r}")
            parts = arrays["data"].astype(np.float64), arrays["indices"], arrays["indptr"]
            matrix = sparse.csr_matrix(parts, shape=tuple(arrays["shape"]))
        matrix.check_format(full_check=True)
    except (KeyError, ValueError, TypeError, zipfile.BadZipFile) as error:
        cause = str(error).removeprefix(f"Cannot read {file.name}: ").split(". ")[0]
        raise UserError(
            f"{file.name} is not a CSR matrix ({cause}). It needs the numeric arrays data, indices, indptr and shape."
        ) from None
    matrix.sum_duplicates()
    return matrix


def _lines(path: str | None, settings: Settings) -> list[str]:
    text = "".join(lines_of(File(path, path, 0), settings, {})).rstrip() if path else ""
    return [line.strip() for line in text.split("\n")] if text else []


def _fault(file: File, width: int) -> str:
    try:
        place_of(file.name)
        columns = load_matrix(file).shape[1]
    except UserError as error:
        return str(error)
    if width and columns != width:
        return f"{file.name} has {columns:,} columns, but the word list has {width:,} words. They must agree."
    return ""


def _batches(words: list[str], groups: dict[int, str], files: Iterable[File]) -> Batches:
    return (batch for file in files for batch in _batches_of(file, words, groups))


def _batches_of(file: File, words: list[str], groups: dict[int, str]) -> Batches:
    time, number = place_of(file.name)
    group = "all" if number is None else groups.get(number, str(number))
    matrix, word_array = load_matrix(file), pa.array(words, pa.string())
    for start in range(0, matrix.shape[0], _BATCH_ROWS):
        part = matrix[start : start + _BATCH_ROWS]
        rows, positions = part.shape[0], pa.array(part.indices, pa.int32())
        keys = word_array.take(positions) if words else positions
        counts = pa.MapArray.from_arrays(pa.array(part.indptr, pa.int32()), keys, pa.array(part.data))
        ids = pa.array([f"{file.name}:{row}" for row in range(start, start + rows)])
        columns = [ids, pa.repeat(time, rows), pa.repeat(group, rows), counts]
        yield pa.record_batch(columns, ["id", "time", "group", "counts"])
