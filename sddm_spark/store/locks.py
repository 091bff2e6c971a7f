"""One writer at a time in a local folder, by a lock that the system drops when its process dies."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sddm_spark.errors import UserError

_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)


class NoFileLocks(Exception):
    """This system or file system has no flock."""


def busy(label: str) -> UserError:
    return UserError(f"Another run is writing the model at {label}, or just has. Let it finish, then run this again.")


@contextmanager
def file_lock(path: Path, label: str) -> Iterator[None]:
    descriptor = _acquire(path, label)
    try:
        yield
    finally:
        with suppress(OSError):  # the file alone locks nothing
            path.unlink()
        os.close(descriptor)


def _acquire(path: Path, label: str) -> int:
    try:
        import fcntl
    except ImportError as error:
        raise NoFileLocks from error
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except FileNotFoundError as error:  # the last holder has just removed the folder
        raise busy(label) from error
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The last holder deleted the file on leaving, so a lock on that one would exclude nobody.
        if not os.path.samestat(os.fstat(descriptor), os.stat(path)):
            raise FileNotFoundError(path)
    except OSError as error:
        os.close(descriptor)
        if error.errno in _UNSUPPORTED:
            path.unlink(missing_ok=True)
            raise NoFileLocks from error
        raise busy(label) from error
    return descriptor
