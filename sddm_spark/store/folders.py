"""A folder that this process reaches by itself, on a disk or in a bucket. A file in it appears whole or not at all."""

import errno
import os
import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa

from sddm_spark.atomic import put_in_place
from sddm_spark.store import cloud
from sddm_spark.store.locations import WORK, is_local, local_path


class Folder(ABC):
    """Paths are relative to it, with `/` between their parts. What is missing lists as empty and deletes as nothing."""

    location: str

    @abstractmethod
    def files(self, path: str, recursive: bool = False) -> list[str]:
        """The files in a folder, relative to it."""

    @abstractmethod
    def children(self, path: str) -> list[str]:
        """The names of the files and folders in a folder."""

    @abstractmethod
    def holds(self, path: str) -> bool:
        """Whether anything has this name."""

    @abstractmethod
    def open(self, path: str) -> pa.NativeFile: ...

    @abstractmethod
    def write(self, path: str, content: pa.Buffer | bytes) -> None: ...

    @abstractmethod
    def copy(self, original: str, path: str) -> None: ...

    @abstractmethod
    def delete(self, path: str) -> None: ...

    def delete_tree(self, path: str) -> None:
        for file in self.files(path, recursive=True):
            self.delete(f"{path}/{file}".lstrip("/"))

    def tidy(self, path: str) -> None:  # noqa: B027
        """Remove a folder if it is empty."""

    def fetch(self, path: str) -> pa.NativeFile:
        """Open a file of which much will be read."""
        return self.open(path)

    def read(self, path: str) -> bytes:
        with self.fetch(path) as file:
            return file.read()


def folder_at(location: str) -> Folder:
    return DiskFolder(local_path(location)) if is_local(location) else BucketFolder(location.rstrip("/"))


class DiskFolder(Folder):
    """Files are drafted in the work area, where no reader looks."""

    def __init__(self, root: Path) -> None:
        self.root, self.location = root, str(root)

    def files(self, path: str, recursive: bool = False) -> list[str]:
        folder, found = self.root / path, []
        for parent, _, names in os.walk(folder):
            prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
            found += [prefix + name for name in names]
            if not recursive:
                break
        return found

    def children(self, path: str) -> list[str]:
        return os.listdir(self.root / path) if (self.root / path).is_dir() else []

    def holds(self, path: str) -> bool:
        return os.path.lexists(self.root / path)

    def open(self, path: str) -> pa.NativeFile:
        return pa.OSFile(str(self.root / path))

    def write(self, path: str, content: pa.Buffer | bytes) -> None:
        with self._draft(path) as draft:
            draft.write_bytes(content)
            _sync(draft)

    def copy(self, original: str, path: str) -> None:
        with self._draft(path) as draft:
            try:
                os.link(self.root / original, draft)
            except OSError:  # a file system without hard links
                shutil.copyfile(self.root / original, draft)
                _sync(draft)

    def delete(self, path: str) -> None:
        (self.root / path).unlink(missing_ok=True)

    def delete_tree(self, path: str) -> None:
        super().delete_tree(path)
        shutil.rmtree(self.root / path, ignore_errors=True)

    def tidy(self, path: str) -> None:
        with suppress(OSError):
            (self.root / path).rmdir()

    @contextmanager
    def _draft(self, path: str) -> Iterator[Path]:
        """A file to write, which then becomes `path` in one step."""
        draft, target = self.root / WORK / f"{uuid.uuid4().hex}.draft", self.root / path
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            target.parent.mkdir(parents=True, exist_ok=True)
            put_in_place(draft, target)
            _sync(target.parent)
        finally:
            draft.unlink(missing_ok=True)


class BucketFolder(Folder):
    def __init__(self, uri: str) -> None:
        self.location = uri

    def files(self, path: str, recursive: bool = False) -> list[str]:
        from pyarrow.fs import FileSelector

        with cloud.explained(self.location):
            system, folder = cloud.filesystem(f"{self.location}/{path}")
            found = system.get_file_info(FileSelector(folder, allow_not_found=True, recursive=recursive))
        return [info.path.removeprefix(f"{folder}/") for info in found if info.is_file]

    def children(self, path: str) -> list[str]:
        return sorted({file.partition("/")[0] for file in self.files(path, recursive=True)})

    def holds(self, path: str) -> bool:
        """The empty objects by which some tools mark folders hold nothing."""
        return bool(self.files(path, recursive=True))

    def open(self, path: str) -> pa.NativeFile:
        with cloud.explained(self.location):
            system, file = cloud.filesystem(f"{self.location}/{path}")
            return system.open_input_file(file)

    def fetch(self, path: str) -> pa.NativeFile:
        """In one request, where Parquet's reader would make several."""
        with cloud.explained(self.location):
            system, file = cloud.filesystem(f"{self.location}/{path}")
            with system.open_input_stream(file, compression=None) as stream:
                return pa.BufferReader(stream.read())

    def write(self, path: str, content: pa.Buffer | bytes) -> None:
        with cloud.explained(self.location):
            cloud.put(f"{self.location}/{path}", content)

    def copy(self, original: str, path: str) -> None:
        self.write(path, self.read(original))

    def delete(self, path: str) -> None:
        with cloud.explained(self.location), suppress(FileNotFoundError):
            cloud.delete(f"{self.location}/{path}")


def _sync(path: Path) -> None:
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except PermissionError:  # Windows opens no folder
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EBADF):  # not every mount can sync
            raise
    finally:
        os.close(descriptor)
