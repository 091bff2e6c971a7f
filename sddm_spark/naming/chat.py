"""A client of OpenAI's chat protocol. It sends to the one address that it is given, and never shows the key."""

import http.client
import ipaddress
import json
import os
import re
import ssl
import urllib.error
import urllib.request
from time import sleep
from typing import Any
from urllib.parse import SplitResult, urlsplit

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.report.text import clipped

KEY = "SDDM_API_KEY"
TIMEOUT = 120.0  # seconds
TRIES = 6
LONGEST_WAIT = 60  # seconds
_MOST_BYTES = 1 << 20
_PATH = "/chat/completions"
_OF_ONE_REQUEST = (400, 413, 422)
_PASSING = (408, 409, 425, 429)  # and the server's own faults


class Unusable(Exception):
    """This request got no reply that can be used, but others may."""


class Refused(Unusable):
    """The endpoint does not take the request as it stands."""


class _Passing(Exception):
    def __init__(self, cause: str, wait: str | None = None) -> None:
        super().__init__(cause)
        self.wait = int(wait) if wait and re.fullmatch("[0-9]{1,9}", wait) else 0


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Chat:
    """
    Attributes:
        address: where requests go, without any query, which may hold a secret.
    """

    def __init__(self, endpoint: str, timeout: float | None = None) -> None:
        timeout = TIMEOUT if timeout is None else timeout
        if not isinstance(timeout, int | float) or not 0 < timeout <= 86_400:
            raise UserError(f"timeout (--timeout) must be a number of seconds, up to a day, not {timeout!r}.")
        url, self._timeout, self._has_answered = _checked(endpoint), timeout, False
        self._url, self.address = url.geturl(), url._replace(query="").geturl()
        self._key = os.environ.get(KEY, "").strip()
        if not re.fullmatch("[!-~]*", self._key):
            raise UserError(f"{KEY} holds a space or a character that no key has. Set it to the key alone.")
        is_here = _is_loopback(str(url.hostname))
        if self._key and url.scheme == "http" and not is_here:
            log.warning("%s is not https, so the key and the text cross the network unencrypted.", self.address)
        # A proxy only tunnels https, but would read plain http.
        proxies: dict[str, str] | None = None if url.scheme == "https" and not is_here else {}
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler(proxies), _NoRedirects)

    def reply(self, body: dict[str, Any]) -> str:
        """The text of the answer. Raises Unusable, or UserError if no other request would fare better."""
        for attempt in range(1, TRIES + 1):
            try:
                return _content(self._post(body))
            except _Passing as fault:
                cause, wait = str(fault), min(max(fault.wait, 2**attempt), LONGEST_WAIT)
            if attempt < TRIES:
                log.warning("%s %s. Trying again in %d s.", self.address, cause, wait)
                sleep(wait)
        raise UserError(f"{self.address} {cause}, {TRIES} times over. Try later, or give a longer --timeout.")

    def without_key(self, text: str) -> str:
        """A server may repeat what it was sent. A short stand-in for a key, such as `x`, is no secret."""
        return text.replace(self._key, "[key]") if len(self._key) > 7 else text

    def _post(self, body: dict[str, Any]) -> bytes:
        headers = {"Content-Type": "application/json", "User-Agent": "sddm-spark"}
        headers |= {"Authorization": f"Bearer {self._key}"} if self._key else {}
        request = urllib.request.Request(self._url, json.dumps(body).encode(), headers)
        try:
            try:
                response = self._opener.open(request, timeout=self._timeout)
            except urllib.error.HTTPError as error:
                response = error
            with response:
                self._has_answered, data = True, response.read(_MOST_BYTES)
                if response.length and len(data) < _MOST_BYTES:
                    raise http.client.IncompleteRead(data, response.length)
        except (OSError, http.client.HTTPException) as error:
            raise self._unanswered(error) from None
        if response.status != 200:
            raise self._fault(response.status, data, response.headers.get("Retry-After"))
        return data

    def _unanswered(self, error: Exception) -> Exception:
        reason = getattr(error, "reason", error) if isinstance(error, urllib.error.URLError) else error
        if isinstance(reason, TimeoutError):
            return _Passing(f"gave no answer in {self._timeout:g} s")
        cause = clipped(self.without_key(str(reason)), 200)
        is_unreached = isinstance(error, urllib.error.URLError) and not isinstance(reason, ConnectionResetError)
        if isinstance(reason, ssl.SSLCertVerificationError) or (is_unreached and not self._has_answered):
            return UserError(f"Cannot reach {self.address}: {cause}. Check --endpoint, and that the server is running.")
        return _Passing(f"broke off ({cause})")

    def _fault(self, status: int, data: bytes, wait: str | None) -> Exception:
        if status in (401, 403):  # the reply may quote a part of the key
            cure = f"Check {KEY}, and that it may use this --llm" if self._key else f"Put the key in {KEY}"
            return UserError(f"{self.address} refused access (HTTP {status}). {cure}.")
        if 300 <= status < 400:
            return UserError(
                f"{self.address} redirects elsewhere, where nothing is sent. Give --endpoint that address."
            )
        said = clipped(" ".join(self.without_key(data.decode(errors="replace").replace("\\/", "/")).split()), 200)
        cause = f"answered HTTP {status}" + f" ({said})" * bool(said)
        if status in _PASSING or status >= 500:
            return _Passing(cause, wait)
        if status in _OF_ONE_REQUEST:
            return Refused(f"the endpoint {cause}")
        return UserError(f"{self.address} {cause}. Check --llm, and --endpoint, which often ends in /v1.")


def _checked(endpoint: str) -> SplitResult:
    """The address of the chat. A faulty one is not quoted, as it may hold a password."""
    try:
        url = urlsplit(endpoint)
        has_host = bool((url.hostname or "").encode("idna")) and url.port != 0
        is_valid = has_host and url.scheme in ("http", "https") and bool(re.fullmatch("[!-~]+", endpoint))
    except (ValueError, TypeError, AttributeError):
        is_valid = False
    if not is_valid:
        raise UserError("endpoint (--endpoint) must be an http or https address, such as http://localhost:8080/v1.")
    if "@" in url.netloc:
        raise UserError(f"endpoint (--endpoint) may not hold a user or a password. Put the key in {KEY}.")
    path = url.path.rstrip("/")
    return url._replace(path=path if path.endswith((_PATH, "/invocations")) else path + _PATH, fragment="")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _content(data: bytes) -> str:
    """Some endpoints give it as a list of parts, with the model's reasoning among them."""
    try:
        content = json.loads(data)["choices"][0]["message"]["content"]
        return content if isinstance(content, str) else "".join(p["text"] for p in content if p["type"] == "text")
    except (ValueError, LookupError, TypeError, RecursionError):
        raise Unusable("the reply is not a chat completion with any text") from None
