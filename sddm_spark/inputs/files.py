"""The files behind a path, a glob or a URI, and their bytes whatever the compression."""

import bz2
import functools
import glob
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple
from urllib.parse import unquote

from sddm_spark.errors import UserError

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_URI = re.compile(r"[A-Za-z][\w+.-]+:/")
_WILDCARD = re.compile(r"[*?\[{]")
_STRAY = re.compile(r"\..*|_[^=]*|~\$.*|thumbs\.db|desktop\.ini", re.IGNORECASE)
_COMPRESSED = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$", re.IGNORECASE)


class File(NamedTuple):
    path: str  # absolute, or a URI
    name: str  # below the folder that the user named
    size: int
    member: str | None = None  # its name inside the zip archive at `path`
    data: bytes | None = None  # its bytes, if they have been fetched
    quoting: int = 0  # which of the ways to quote a CSV field it uses

    @property
    def plain_name(self) -> str:
        return _COMPRESSED.sub("", self.name)

    @property
    def suffix(self) -> str:
        return Path(self.plain_name).suffix.lower()

    @property
    def weight(self) -> int:
        """About how many bytes it holds once unpacked."""
        return self.size * (5 if self.name != self.plain_name else 1)


def is_uri(source: str) -> bool:
    return bool(_URI.match(source))


def local_path(source: str) -> str | None:
    """The absolute path or glob that `source` names on this machine, unless it is another file system's URI."""
    if source.startswith("file:"):
        return re.sub(r"^file:(//(localhost)?)?", "", source if os.path.exists(source[5:]) else unquote(source))
    return None if is_uri(source) else os.path.abspath(os.path.expanduser(source))


def spark_path(path: str) -> str:
    """A path as Spark must be given it, whose default file system may be another."""
    if "DATABRICKS_RUNTIME_VERSION" in os.environ and path.startswith(("/Volumes/", "/dbfs/")):
        path = re.sub("^/dbfs/", "dbfs:/", path)
    elif not is_uri(path):
        path = "file:" + Path(path).as_posix()
    return path


def local_roots(path: str) -> list[str]:
    """The file or folder of that name, or else those that it matches as a glob."""
    if os.path.exists(path):
        return [path]
    base = glob_base(path)
    patterns = [path.removeprefix(base)]
    while choice := re.search(r"\{([^{}]*)\}", patterns[0]):  # Spark's globs have {a,b}, and Python's do not
        patterns = [old.replace(choice[0], word, 1) for old in patterns for word in choice[1].split(",")]
    found = {match for pattern in patterns for match in glob.glob(glob.escape(base) + pattern, recursive=True)}
    return sorted(os.path.normpath(match) for match in found if not _is_stray(os.path.relpath(match, base)))


def glob_base(path: str) -> str:
    """The folder above a glob's first wildcard; a path with none is its own base."""
    while _WILDCARD.search(path) and not os.path.exists(path):
        path = os.path.dirname(path)
    return path


def local_files(path: str) -> list[File]:
    """Every file at or below a path or glob, and in its zip archives, less those that no person put there."""
    base = os.path.dirname(path) if os.path.isfile(path) else glob_base(path)
    files = []
    for found in sorted({found for root in local_roots(path) for found in _walk(root)}):
        name = Path(os.path.relpath(found, base)).as_posix()
        with _readable(name):
            file = File(found, name, os.path.getsize(found))
            files += _members(file) if file.suffix == ".zip" else [file]
    return files


def binary_files(spark: "SparkSession", source: str) -> "DataFrame":
    return spark.read.format("binaryFile").option("recursiveFileLookup", True).load(source)


def remote_files(spark: "SparkSession", source: str) -> list[File]:
    """The same for a path that only Spark can list."""
    base = _URI.sub("/", glob_base(source)).strip("/") + "/"
    listed = binary_files(spark, source).select("path", "length").collect()
    files = [File(path, path.partition(base)[2] or path.rpartition("/")[2], size) for path, size in sorted(listed)]
    return [file for file in files if not _is_stray(file.name)]


def stored_bytes(file: File) -> bytes:
    with _readable(file.name), _open_stored(file) as stream:
        return stream.read()


@contextmanager
def opened(file: File) -> Iterator[io.BufferedReader]:
    """A file's bytes, unpacked. A fault in reading them becomes a UserError."""
    with _readable(file.name), ExitStack() as stack:
        stream: Any = io.BufferedReader(stack.enter_context(_open_stored(file)))
        start = stream.peek(10)
        if start.startswith(b"\x1f\x8b"):
            stream = gzip.open(stream)  # noqa: SIM115
        elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", start):
            stream = bz2.open(stream)  # noqa: SIM115
        elif start.startswith(b"\xfd7zXZ"):
            stream = lzma.open(stream)  # noqa: SIM115
        elif start.startswith(b"\x28\xb5\x2f\xfd"):
            import pyarrow as pa

            stream = pa.CompressedInputStream(stream, "zstd")
        yield stack.enter_context(io.BufferedReader(stream, 1 << 16))


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError) as error:
        reason = getattr(error, "strerror", None) or error
        raise UserError(f"Cannot read {name}: {reason}. Check that it is whole and that you may read it.") from None


def _open_stored(file: File) -> IO[bytes]:
    if file.data is not None:
        return io.BytesIO(file.data)
    if file.member is not None:
        return _archive(file.path, os.stat(file.path).st_mtime_ns, os.getpid()).open(file.member)
    return open(file.path, "rb")


@functools.lru_cache(maxsize=1)
def _archive(path: str, modified: int, process: int) -> zipfile.ZipFile:
    """Kept open, since reading an archive's index again for each of its members takes quadratic time."""
    return zipfile.ZipFile(path)


def _members(file: File) -> list[File]:
    with zipfile.ZipFile(file.path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_stray(entry.filename)]
    if any(entry.flag_bits & 1 for entry in entries):
        raise UserError(f"{file.name} has a password. Unpack it first.")
    folder = file.name[: file.name.rfind("/") + 1]
    return sorted(File(file.path, folder + entry.filename, entry.file_size, entry.filename) for entry in entries)


def _walk(root: str) -> Iterator[str]:
    if not os.path.isdir(root):
        yield root
        return
    with _readable(root):
        entries = [entry.path for entry in os.scandir(root) if not _is_stray(entry.name)]
    for entry in entries:
        loops_back = os.path.islink(entry) and Path(root).resolve().is_relative_to(Path(entry).resolve())
        if not loops_back:
            yield from _walk(entry)


def _is_stray(name: str) -> bool:
    return any(_STRAY.fullmatch(part) for part in Path(name).parts)
