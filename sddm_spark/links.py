"""Which of the addresses that come with documents may become links."""

import re

_WEB_ADDRESS = re.compile(r"https?://[^\s/?#\\]\S*", re.IGNORECASE)
_LONGEST = 2000  # characters


def web_address(text: str | None) -> str | None:
    """`text` if it is an http or https address. Any other kind could run a script, or open a file."""
    address = (text or "").strip().replace(" ", "%20")
    return address if len(address) <= _LONGEST and address.isprintable() and _WEB_ADDRESS.fullmatch(address) else None
