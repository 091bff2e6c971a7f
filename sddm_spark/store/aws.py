"""S3's credentials, region and endpoint as the AWS command line finds them: by variables, a profile, SSO or a role."""

import functools
import importlib.util
import os
import re
import threading
from dataclasses import dataclass, field
from typing import Any

_DEFAULT_REGION = "us-east-1"
_CREATING = threading.Lock()  # a botocore session may not be shared until it has made its client


@dataclass(frozen=True)
class Access:
    """Without a key, each library looks for credentials in its own way."""

    endpoint: str | None
    region: str
    key: str | None = None
    secret: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)

    def for_pyarrow(self) -> dict[str, str]:
        names = "endpoint_override", "region", "access_key", "secret_key", "session_token"
        return self._named(*names)

    def for_deltalake(self) -> dict[str, str]:
        names = "AWS_ENDPOINT_URL", "AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"
        plain = {"AWS_ALLOW_HTTP": "true"} if (self.endpoint or "").startswith("http:") else {}
        in_china = self.region.startswith("cn-") and not self.endpoint  # deltalake knows only amazonaws.com
        china = {"AWS_ENDPOINT_URL": f"https://s3.{self.region}.amazonaws.com.cn"} if in_china else {}
        return self._named(*names) | plain | china

    def _named(self, *names: str) -> dict[str, str]:
        values = self.endpoint, self.region, self.key, self.secret, self.token
        return {name: value for name, value in zip(names, values, strict=True) if value}


def access(bucket: str) -> Access:
    """Credentials that are current now. botocore renews those that are about to expire."""
    s3, credentials = _connection()
    if s3 is None:
        return Access(endpoint(), region() if endpoint() else _region_by_pyarrow(bucket))
    if credentials is None:
        from botocore.exceptions import NoCredentialsError

        raise NoCredentialsError
    return Access(endpoint(), _region(s3, bucket), *credentials.get_frozen_credentials()[:3])


def client() -> Any:
    """botocore's client, or None if it is not installed."""
    return _connection()[0]


def endpoint() -> str | None:
    """The address of a store other than Amazon's own, if one is configured."""
    if (s3 := client()) is None:
        return os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
    return None if re.fullmatch(r"https://s3[\w.-]*\.amazonaws\.com(\.cn)?", url := s3.meta.endpoint_url) else url


def region() -> str:
    """The configured one."""
    s3 = client()
    name = s3.meta.region_name if s3 else os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    return name if name and name != "aws-global" else _DEFAULT_REGION


def _connection() -> tuple[Any, Any]:
    """botocore reads the file of keys only once, and some tools renew temporary keys by writing it again."""
    keys = os.path.expanduser(os.environ.get("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials"))
    variables = frozenset(item for item in os.environ.items() if item[0].startswith("AWS_"))
    with _CREATING:
        return _connect(os.getpid(), variables, os.path.getmtime(keys) if os.path.isfile(keys) else None)


@functools.lru_cache(maxsize=1)
def _connect(process: int, variables: frozenset[tuple[str, str]], keys_written: float | None) -> tuple[Any, Any]:
    if importlib.util.find_spec("botocore") is None:
        return None, None
    import botocore.session

    session = botocore.session.get_session()
    return session.create_client("s3", region_name=os.environ.get("AWS_REGION")), session.get_credentials()


@functools.lru_cache(maxsize=32)
def _region(s3: Any, bucket: str) -> str:
    """The bucket's own, which S3 names even to those who may not list it. pyarrow follows no redirection."""
    from botocore.exceptions import ClientError

    try:
        reply = s3.head_bucket(Bucket=bucket)
    except ClientError as error:
        if (reply := error.response)["ResponseMetadata"]["HTTPStatusCode"] == 404:
            raise OSError(f"There is no bucket {bucket}.") from error
    return reply["ResponseMetadata"]["HTTPHeaders"].get("x-amz-bucket-region") or region()


@functools.lru_cache(maxsize=32)
def _region_by_pyarrow(bucket: str) -> str:
    from pyarrow.fs import resolve_s3_region

    return resolve_s3_region(bucket)
