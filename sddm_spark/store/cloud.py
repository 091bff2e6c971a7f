"""Reach S3, Google Cloud Storage and Azure without Spark, with the credentials of each cloud's own tools."""

import functools
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import aws, azure

if TYPE_CHECKING:
    from pyarrow.fs import FileSystem

CLOUDS = {"s3": "s3", "s3a": "s3", "gs": "gs", "abfs": "azure", "abfss": "azure"}  # by scheme
_CURES = {
    "s3": "Check the address, and that `aws s3 ls` reaches it: with AWS_PROFILE set, after `aws sso login` if need be.",
    "gs": "Check the address, and run `gcloud auth application-default login` or set GOOGLE_APPLICATION_CREDENTIALS.",
    "azure": "Check the address, and run `az login` or set AZURE_STORAGE_CONNECTION_STRING or AZURE_STORAGE_KEY.",
}
_FETCHED_BYTES = 8 << 20  # in one request
_GCS_RETRY_SECONDS = 20  # by default, missing credentials are retried for a quarter of an hour


class Address(NamedTuple):
    cloud: str
    host: str  # Azure's
    bucket: str
    key: str

    @classmethod
    def of(cls, uri: str) -> "Address":
        parts = re.fullmatch(r"(\w+)://([^/@]+)(?:@([^/.][^/]*))?/?(.*)", uri, re.DOTALL)
        cloud = CLOUDS.get(uri.partition(":")[0])
        if not parts or not cloud or (cloud == "azure") != bool(parts[3]):
            raise UserError(
                f"{uri} is not an address. Write s3://BUCKET/PATH, gs://BUCKET/PATH or "
                "abfss://CONTAINER@ACCOUNT.dfs.core.windows.net/PATH."
            )
        return cls(cloud, parts[3] or "", parts[2], parts[4].strip("/"))


def filesystem(uri: str) -> tuple["FileSystem", str]:
    """pyarrow's file system for a URI, and the path within it. Ask again for each use, since credentials expire."""
    address = Address.of(uri)
    if address.cloud == "s3":
        system = _system("S3FileSystem", **aws.access(address.bucket).for_pyarrow())
    elif address.cloud == "gs":
        system = _system("GcsFileSystem", **_gcs_options())
    else:
        system = _system("AzureFileSystem", **azure.access(address.host).for_pyarrow())
    return system, f"{address.bucket}/{address.key}".rstrip("/")


def open_stream(uri: str) -> IO[bytes]:
    """A file to read from its start, however slowly. Google's and Azure's clients renew their own credentials."""
    if Address.of(uri).cloud == "s3":
        return io.BufferedReader(_S3Object(uri), _FETCHED_BYTES)
    system, path = filesystem(uri)
    return system.open_input_stream(path, compression=None, buffer_size=_FETCHED_BYTES)


def put(uri: str, content: pa.Buffer | bytes) -> None:
    system, path = filesystem(uri)
    with system.open_output_stream(path, compression=None) as stream:
        stream.write(content)


def delete(uri: str) -> None:
    """Through botocore where it can: pyarrow would leave an object to stand for the folder."""
    address = Address.of(uri)
    if address.cloud == "s3" and (client := aws.client()):
        client.delete_object(Bucket=address.bucket, Key=address.key)
    else:
        system, path = filesystem(uri)
        system.delete_file(path)


def for_deltalake(uri: str) -> tuple[str, dict[str, str]]:
    """The same address and credentials, as the deltalake library takes them."""
    address = Address.of(uri)
    if address.cloud == "s3":
        return f"s3://{address.bucket}/{address.key}", aws.access(address.bucket).for_deltalake()
    if address.cloud == "gs":
        return uri, {}
    return f"az://{address.bucket}/{address.key}", azure.access(address.host).for_deltalake()


@contextmanager
def explained(uri: str) -> Iterator[None]:
    """Turn a store's refusal into a UserError. A missing file stays a FileNotFoundError."""
    try:
        yield
    except FileNotFoundError:
        raise
    except Exception as error:
        if not isinstance(error, OSError) and not type(error).__module__.startswith("botocore"):
            raise
        reason = " ".join(str(error).split())[:300]
        raise UserError(f"Cannot reach {uri}. {_CURES[Address.of(uri).cloud]} The store said: {reason}") from error


@functools.lru_cache(maxsize=8)
def _system(kind: str, **options: object) -> "FileSystem":
    import pyarrow.fs

    try:
        return getattr(pyarrow.fs, kind)(**options)
    except (AttributeError, ImportError, TypeError) as error:
        raise UserError(f"This pyarrow has no usable {kind}. Run `pip install --upgrade pyarrow`.") from error


def _gcs_options() -> dict[str, object]:
    options: dict[str, object] = {"retry_time_limit": timedelta(seconds=_GCS_RETRY_SECONDS)}
    if emulator := os.environ.get("STORAGE_EMULATOR_HOST"):
        scheme, _, host = emulator.rpartition("://")
        options |= {"anonymous": True, "scheme": scheme or "http", "endpoint_override": host}
    return options


class _S3Object(io.RawIOBase):
    """Each read has the credentials of its own time."""

    def __init__(self, uri: str) -> None:
        self._uri, self._position = uri, 0
        self._system, self._path = filesystem(uri)
        self._file = self._system.open_input_file(self._path)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._next(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self._next(self._file.size())

    def _next(self, most: int) -> bytes:
        with explained(self._uri):
            if (system := filesystem(self._uri)[0]) is not self._system:
                self._system, self._file = system, system.open_input_file(self._path)
        data = self._file.read_at(min(most, self._file.size() - self._position), self._position)
        self._position += len(data)
        return data
