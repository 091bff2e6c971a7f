"""An Azure account's endpoint and credentials: from its address, and the variables that the `az` command reads."""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import urlparse

from sddm_spark.errors import UserError

_PUBLIC = "core.windows.net"
_SERVICE = re.compile(r"\.(?:blob|dfs)\.")


@dataclass(frozen=True)
class Access:
    """Without a key or a token, each library looks for a login in its own way.

    Attributes:
        endpoint: the URL of the account's blob service.
    """

    account: str
    endpoint: str
    key: str | None = field(repr=False)
    token: str | None = field(repr=False)

    def for_pyarrow(self) -> dict[str, str]:
        """It puts the account's name before an authority that starts with a dot, and after any other."""
        url, options = urlparse(self.endpoint), {"account_name": self.account}
        authority = url.netloc.removeprefix(self.account) if url.netloc.startswith(f"{self.account}.") else url.netloc
        for service in () if self._is_public else ("blob", "dfs"):
            options[f"{service}_storage_authority"] = _SERVICE.sub(f".{service}.", authority, count=1)
            options[f"{service}_storage_scheme"] = url.scheme
        if self.key:
            return options | {"account_key": self.key}
        return options | ({"sas_token": "?" + self.token.lstrip("?")} if self.token else {})

    def for_deltalake(self) -> dict[str, str]:
        options = {"account_name": self.account, "account_key": self.key, "sas_token": self.token}
        if not self._is_public:
            options |= {"endpoint": self.endpoint, "allow_http": str(self.endpoint.startswith("http:")).lower()}
        return {name: value for name, value in options.items() if value}

    @property
    def _is_public(self) -> bool:
        return self.endpoint == f"https://{self.account}.blob.{_PUBLIC}"


def access(host: str) -> Access:
    """For the host of an address, such as lake.dfs.core.usgovcloudapi.net, or for an account's bare name."""
    account, _, domain = host.lower().partition(".")
    domain = _SERVICE.sub(".blob.", f".{domain or f'blob.{_PUBLIC}'}", count=1)
    given = _connection_string(account)
    suffix = given.get("endpointsuffix", "").lower()
    if suffix and domain == f".blob.{_PUBLIC}":  # how an account's address is written in any cloud's examples
        domain = f".blob.{suffix}"
    if not domain.endswith(suffix):
        raise UserError(
            f"The address names {host}, and AZURE_STORAGE_CONNECTION_STRING is for that account in {suffix}. "
            "Correct one of them."
        )
    return Access(
        account,
        given.get("blobendpoint", f"https://{account}{domain}").rstrip("/"),
        given.get("accountkey") or os.environ.get("AZURE_STORAGE_KEY"),
        given.get("sharedaccesssignature") or os.environ.get("AZURE_STORAGE_SAS_TOKEN"),
    )


def _connection_string(account: str) -> dict[str, str]:
    """Its fields, in lower case. None of another account's, whose endpoint and token are of no use for this one."""
    pairs = (pair.partition("=") for pair in os.environ.get("AZURE_STORAGE_CONNECTION_STRING", "").split(";"))
    given = {name.strip().lower(): value.strip() for name, _, value in pairs if value}
    host = urlparse(given.get("blobendpoint", "")).netloc
    owner = given.get("accountname") or (host.partition(".")[0] if _SERVICE.search(host) else account)
    return given if owner.lower() == account else {}
