"""Text that was decoded wrongly before it was saved: UTF-8 read as Latin-1, Windows-1252, Windows-1251 or Mac Roman."""

import re

from sddm_spark.cleaning.edits import calling


def _read_as(encoding: str, first: int, last: int) -> str:
    return bytes(range(first, last + 1)).decode(encoding, errors="ignore")


# What the first byte of a character and those that continue it turn into.
_CONTINUATION = f"[{_read_as('latin-1', 0x80, 0xBF)}{_read_as('cp1252', 0x80, 0x9F)}]"
_WESTERN = f"[Â-ß]{_CONTINUATION}|[à-ô]{_CONTINUATION}{{2}}|â€"
_CYRILLIC = f"(?:[РС][{_read_as('cp1251', 0x80, 0xBF)}]){{2}}|вЂ"
_MAC = f"√[{_read_as('mac-roman', 0x80, 0xBF)}]|‚Ä"
_LOST_LETTER = re.compile(r"[^\W\d]\ufffd|\ufffd[^\W\d]")


def mended(text: str) -> str:
    import ftfy

    return ftfy.fix_encoding(text)


def has_lost_letters(text: str) -> bool:
    """Whether a decoder put its replacement character in a word, which cannot be undone."""
    return "\ufffd" in text and _LOST_LETTER.search(text) is not None


MOJIBAKE = calling(f"{_WESTERN}|{_CYRILLIC}|{_MAC}", mended)
