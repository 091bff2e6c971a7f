"""Numba's cache of compiled loops, made harmless: whatever is wrong with it, the loop is only compiled again."""

import functools
import hashlib
import os
import pickle
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import caching, config, serialize
from numba.core.runtime import rtsys
from numba.misc.appdirs import user_cache_dir

from sddm_spark import __version__


class _ArchiveLocator(caching._CacheLocator):
    """For a package in a zip or a wheel. Spark puts that at a new path for each job, so its content names the folder.

    Numba's own locator goes by the path, and knows no folder but the user's home.
    """

    def __init__(self, function: Callable[..., Any], archive: str) -> None:
        self._py_file, self._line = function.__code__.co_filename, function.__code__.co_firstlineno
        self._content, self._module = _content_of(archive), function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> "_ArchiveLocator | None":
        archive = getattr(function.__globals__.get("__loader__"), "archive", None)
        return cls(function, archive) if archive else None

    def get_cache_path(self) -> str:
        folder = vars(config)["CACHE_DIR"] or user_cache_dir("numba", False)  # NUMBA_CACHE_DIR, or the user's own
        return os.path.join(folder, f"{self._module}_{self._content}")

    def get_source_stamp(self) -> str:
        return self._content

    def get_disambiguator(self) -> str:
        return str(self._line)


@functools.cache
def _content_of(archive: str) -> str:
    with zipfile.ZipFile(archive) as opened:
        members = sorted((member.filename, member.CRC) for member in opened.infolist())
    return hashlib.sha256(repr(members).encode()).hexdigest()[:16]


class _Naming(caching.CompileResultCacheImpl):
    _locator_classes = [_ArchiveLocator, *caching.CompileResultCacheImpl._locator_classes]  # noqa: RUF012

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        """A loop holds the code of those that it calls, and Numba does not notice an upgrade of their files."""
        return f"{super().get_filename_base(fullname, abiflags)}.{__version__}"


class _CheckedFiles(caching.IndexDataCacheFile):
    """Each entry has a checksum, and says what it was compiled from and for.

    Damaged machine code would crash the process. And the index is written first, so after a failed write, or a race
    between two workers, it can point at another entry.
    """

    def save(self, key: Any, code: Any) -> None:
        entry = serialize.dumps(((self._version, self._source_stamp, key), code))
        super().save(key, (zlib.crc32(entry), entry))

    def load(self, key: Any) -> Any:
        if (stored := super().load(key)) is None or stored[0] != zlib.crc32(stored[1]):
            return None
        label, code = pickle.loads(stored[1])
        return code if label == (self._version, self._source_stamp, key) else None


class CodeCache(caching.FunctionCache):
    """Making one raises if there is no folder to write in. Using one never raises."""

    _impl_class = _Naming

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        locator = self._impl.locator
        locator.ensure_cache_path()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, locator.get_source_stamp())

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first load all that it needs to compile. These loops need only its runtime to run."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the new code can be saved
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, code)
