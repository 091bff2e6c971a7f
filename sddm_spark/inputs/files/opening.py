"""A file, and its bytes whatever the compression."""

import bz2
import functools
import gzip
import importlib
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from sddm_spark.errors import UserError
from sddm_spark.inputs.files.paths import is_uri
from sddm_spark.store import cloud

_COMPRESSED = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$", re.IGNORECASE)


class File(NamedTuple):
    path: str  # absolute, or a URI
    name: str  # below the folder that the user named
    size: int
    member: str | None = None  # its name inside the zip archive at `path`
    data: bytes | None = None  # its bytes, if they have been fetched
    dialect: int = 0  # which of its format's readers can read it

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


def stored_bytes(file: File) -> bytes:
    with readable(file.name), _open_stored(file) as stream:
        return stream.read()


@contextmanager
def opened(file: File) -> Iterator[io.BufferedReader]:
    """A file's bytes, unpacked. A fault in reading them becomes a UserError."""
    with readable(file.name), ExitStack() as stack:
        stream: Any = io.BufferedReader(stack.enter_context(_open_stored(file)))
        start = stream.peek(10)
        if start.startswith(b"\x1f\x8b"):
            stream = gzip.open(stream)  # noqa: SIM115
        elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", start):
            stream = bz2.open(stream)  # noqa: SIM115
        elif start.startswith(b"\xfd7zXZ"):
            stream = lzma.open(stream)  # noqa: SIM115
        elif re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", start):
            stream = stack.enter_context(_zstd(stream))
        yield stack.enter_context(io.BufferedReader(stream, 1 << 16))


@contextmanager
def _zstd(stream: IO[bytes]) -> Iterator[Any]:
    """Reddit's dumps have a window of 2 GiB, which Arrow's decoder refuses and cannot be told to accept."""
    zstd = importlib.import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
    try:
        with zstd.open(stream, options={zstd.DecompressionParameter.window_log_max: 31}) as unpacked:
            yield unpacked
    except zstd.ZstdError as error:
        raise OSError(str(error)) from None


@contextmanager
def readable(name: str) -> Iterator[None]:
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
    if is_uri(file.path):
        return cloud.open_stream(file.path)
    return open(file.path, "rb")


@functools.lru_cache(maxsize=1)
def _archive(path: str, modified: int, process: int) -> zipfile.ZipFile:
    """Kept open, since reading an archive's index again for each of its members takes quadratic time."""
    return zipfile.ZipFile(path)
