"""Where a `Model` is kept: at the user's location, or in a temporary folder that goes when nothing uses it."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

from sddm_spark.errors import UserError
from sddm_spark.store import Store

_TEMPORARY: "weakref.WeakSet[Store]" = weakref.WeakSet()


def location_of(given: Any, argument: str, advice: str = "") -> str:
    if not isinstance(given, str | os.PathLike):
        raise UserError(
            f"`{argument}` must be a folder, a URI or catalog:SCHEMA, not a {type(given).__name__}.{advice}"
        )
    return os.fspath(given)


def new_folder() -> str:
    return tempfile.mkdtemp(prefix="sddm-")


def temporary(store: Store) -> Store:
    """The same store, whose folder is now deleted along with it."""
    _TEMPORARY.add(store)
    weakref.finalize(store, _delete, store.location, os.getpid())
    return store


def is_temporary(store: Store) -> bool:
    return store in _TEMPORARY


def files_in(folder: str) -> dict[str, bytes]:
    paths = filter(Path.is_file, Path(folder).rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def folder_with(files: dict[str, bytes]) -> str:
    folder = new_folder()
    for name, content in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(content)
    return folder


def _delete(folder: str, owner: int) -> None:
    """A forked process leaves the folder to its parent."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
