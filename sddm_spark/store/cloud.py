"""Reach S3, Google Cloud Storage and Azure without Spark, with the credentials of each cloud's own tools."""

import functools
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlparse

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import aws

if TYPE_CHECKING:
    from pyarrow.fs import FileSystem

CLOUDS = {"s3": "s3", "s3a": "s3", "gs": "gs", "abfs": "azure", "abfss": "azure"}  # by scheme
_CURES = {
    "s3": "Check the address, and that `aws s3 ls` reaches it: with AWS_PROFILE set, after `aws sso login` if need be.",
    "gs": "Check the address, and run `gcloud auth application-default login` or set GOOGLE_APPLICATION_CREDENTIALS.",
    "azure": "Check the address, and run `az login` or set AZURE_STORAGE_CONNECTION_STRING or AZURE_STORAGE_KEY.",
}
_GCS_RETRY_SECONDS = 20  # by default, missing credentials are retried for a quarter of an hour


class Address(NamedTuple):
    cloud: str
    account: str  # Azure's
    bucket: str
    key: str

    @classmethod
    def of(cls, uri: str) -> "Address":
        parts = re.fullmatch(r"(\w+)://([^/@]+)(?:@([^/.]+)[^/]*)?/?(.*)", uri, re.DOTALL)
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
        system = _system("AzureFileSystem", **_azure_options(address.account))
    return system, f"{address.bucket}/{address.key}".rstrip("/")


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
    given = _azure_settings()
    options = {"account_key": given.get("AccountKey"), "sas_token": given.get("SharedAccessSignature")}
    if endpoint := given.get("BlobEndpoint"):
        options |= {"endpoint": endpoint, "allow_http": str(endpoint.startswith("http:")).lower()}
    chosen = {key: value for key, value in options.items() if value}
    return f"az://{address.bucket}/{address.key}", chosen | {"account_name": address.account}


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


def _azure_options(account: str) -> dict[str, object]:
    given = _azure_settings()
    options = {"account_name": account, "account_key": given.get("AccountKey")}
    if (token := given.get("SharedAccessSignature")) and not options["account_key"]:
        options["sas_token"] = "?" + token.lstrip("?")
    endpoint = urlparse(given.get("BlobEndpoint", ""))
    if endpoint.netloc and not endpoint.netloc.startswith(f"{account}."):  # an emulator, or a gateway
        for service in ("blob", "dfs"):
            options |= {f"{service}_storage_authority": endpoint.netloc, f"{service}_storage_scheme": endpoint.scheme}
    return {key: value for key, value in options.items() if value}


def _azure_settings() -> dict[str, str]:
    """The variables that the `az` command reads, under a connection string's names."""
    pairs = (pair.partition("=") for pair in os.environ.get("AZURE_STORAGE_CONNECTION_STRING", "").split(";"))
    variables = {"AccountKey": "AZURE_STORAGE_KEY", "SharedAccessSignature": "AZURE_STORAGE_SAS_TOKEN"}
    given = {key: os.environ[name] for key, name in variables.items() if name in os.environ}
    return given | {key: value for key, _, value in pairs if value}
