"""The files behind a path, a glob or a URI."""

import os
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from sddm_spark.errors import UserError
from sddm_spark.inputs.files.opening import File, readable
from sddm_spark.inputs.files.paths import URI, glob_base, glob_pattern, is_stray, local_roots
from sddm_spark.store import cloud

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession


def local_files(path: str) -> list[File]:
    """Every file at or below a path or glob, and in its zip archives, less those that no person put there."""
    base = os.path.dirname(path) if os.path.isfile(path) else glob_base(path)
    files = []
    for found in sorted({found for root in local_roots(path) for found in _walk(root)}):
        name = Path(os.path.relpath(found, base)).as_posix()
        with readable(name):
            file = File(found, name, os.path.getsize(found))
            files += _members(file) if file.suffix == ".zip" else [file]
    return files


def cloud_files(uri: str) -> list[File]:
    """The same for a URI that pyarrow can reach."""
    from pyarrow.fs import FileSelector, FileType

    base = glob_base(uri).rstrip("/")
    with cloud.explained(uri):
        system, path = cloud.filesystem(base)
        if (found := system.get_file_info(path)).type == FileType.File:
            return [File(base, found.base_name, found.size)]
        listed = system.get_file_info(FileSelector(path, allow_not_found=True, recursive=True))
    wanted = glob_pattern(uri.removeprefix(base))
    sizes = {entry.path.removeprefix(path + "/"): entry.size for entry in listed if entry.type == FileType.File}
    names = (name for name in sorted(sizes) if wanted.fullmatch(name) and not is_stray(name))
    return [File(f"{base}/{name}", name, sizes[name]) for name in names]


def binary_files(spark: "SparkSession", source: str) -> "DataFrame":
    return spark.read.format("binaryFile").option("recursiveFileLookup", True).load(source)


def remote_files(spark: "SparkSession", source: str) -> list[File]:
    """The same for a path that only Spark can list."""
    base = URI.sub("/", glob_base(source)).strip("/") + "/"
    listed = binary_files(spark, source).select("path", "length").collect()
    files = [File(path, path.partition(base)[2] or path.rpartition("/")[2], size) for path, size in sorted(listed)]
    return [file for file in files if not is_stray(file.name)]


def _members(file: File) -> list[File]:
    with zipfile.ZipFile(file.path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and not is_stray(entry.filename)]
    if any(entry.flag_bits & 1 for entry in entries):
        raise UserError(f"{file.name} has a password. Unpack it first.")
    folder = file.name[: file.name.rfind("/") + 1]
    return sorted(File(file.path, folder + entry.filename, entry.file_size, entry.filename) for entry in entries)


def _walk(root: str) -> Iterator[str]:
    if not os.path.isdir(root):
        yield root
        return
    with readable(root):
        entries = [entry.path for entry in os.scandir(root) if not is_stray(entry.name)]
    for entry in entries:
        loops_back = os.path.islink(entry) and Path(root).resolve().is_relative_to(Path(entry).resolve())
        if not loops_back:
            yield from _walk(entry)
