"""Write a local file so that no reader sees half of it, also where files cannot be renamed."""

import errno
import os
import shutil
import uuid
from pathlib import Path

# What mounted object stores, such as Databricks' volumes, gcsfuse and Mountpoint, answer to a rename.
_NO_RENAME = {errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EPERM, errno.EACCES, errno.EXDEV, errno.EINVAL}


def write_whole(path: Path, content: str | bytes) -> None:
    """Create or replace a file, and the folders above it. Text is written as UTF-8. Raises OSError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".sddm-{uuid.uuid4().hex}.draft")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        put_in_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def put_in_place(draft: Path, path: Path) -> None:
    """Rename a finished file, or else copy it: a mount that has no rename shows a file only once it is closed."""
    try:
        os.replace(draft, path)
    except OSError as error:
        if error.errno is not None and error.errno not in _NO_RENAME:
            raise
        with draft.open("rb") as source, path.open("wb") as target:
            shutil.copyfileobj(source, target)
        draft.unlink()
